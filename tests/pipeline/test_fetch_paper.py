"""`fetch` of ANBIMA's debenture marks and indices, from a loopback mock."""

from datetime import date

from riskcore.pipeline.ingest.fetch import fetch
from tests.feeds.files import ERROR_PAGE
from tests.feeds.mock_publishers import publishers
from tests.feeds.paper_files import ANBIMA, index_history
from tests.support import rows

FRIDAY = date(2025, 3, 14)


def test_marks_and_indices_are_fetched_and_a_failed_index_is_asked_for_again(
    monkeypatch, new_platform
):
    with publishers(monkeypatch) as mock:
        platform = new_platform(mock.settings(sources=["debentures", "debenture_indices"]))
        mock.files = {
            "db250314.txt": ANBIMA,
            "IDADI-HISTORICO.xls": index_history(("IDA-DI", FRIDAY, 4122.781205, 559)),
            "IDAIPCA-HISTORICO.xls": ERROR_PAGE,
        }
        assert len(fetch(platform, FRIDAY, FRIDAY).failures) == 1
        mock.files["IDAIPCA-HISTORICO.xls"] = index_history(("IDA-IPCA", FRIDAY, 3900.5, 1380))
        assert fetch(platform, FRIDAY, FRIDAY).failures == []
        assert mock.asked().count("db250314.txt") == 1
        mock.requests.clear()
        fetch(platform, FRIDAY, FRIDAY)
        assert mock.asked() == []
    marks = rows(platform, "SELECT date, code, source FROM risk.paper_mark ORDER BY 2")
    assert marks == [(FRIDAY, "ALFA11", "anbima"), (FRIDAY, "BETA12", "anbima")]
    levels = rows(platform, "SELECT name, level FROM risk.debenture_index ORDER BY 1")
    assert levels == [("IDA-DI", 4122.781205), ("IDA-IPCA", 3900.5)]
