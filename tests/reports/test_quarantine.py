"""Held data is news only until a correction replaces it."""

from datetime import date

from riskcore.pipeline.airflow.alerts import check_quarantine
from riskcore.pipeline.commands.report import write_daily
from riskcore.pipeline.engine.run import run
from riskcore.pipeline.ingest.load import load_files
from tests.support import rows

DAY = date(2025, 2, 3)


def test_a_corrected_quote_leaves_the_report_and_raises_no_alert(platform, tmp_path):
    def load(price):
        path = tmp_path / "settlements.csv"
        path.write_text(
            "date,contract_code,settlement_pu,settlement_rate_pct\n"
            f"{DAY},F26,,14.9\n{DAY},N26,,14.95\n{DAY},F27,{price},14.875\n"
        )
        report = load_files(platform, [path])
        run(platform, DAY, DAY, ["hs250"])
        return len(report.quarantined), "held in quarantine" in write_daily(platform).read_text()

    assert load(67828.74) == (1, True)
    assert load(76828.74) == (0, False)
    check_quarantine(platform)
    assert rows(platform, "SELECT * FROM risk.alert") == []
