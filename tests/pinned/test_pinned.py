from datetime import date

from riskcore.pipeline.engine.run import run
from riskcore.pipeline.ingest.load import load_files
from riskcore.var.registry import VAR_MODELS
from tests.pinned.figures import assert_pinned, stored_figures
from tests.real import shared

SYNTHETIC_BOOKS = [
    f"synthetic_{name}"
    for name in ("bonds", "credit_fund", "di_desk", "indexed", "options", "steepener")
]

# The eve of a crisis, the first day with option quotes, a Copom decision, and a steep curve.
REAL_DAYS = [date(2008, 10, 21), date(2015, 1, 2), date(2017, 5, 31), date(2021, 8, 31)]
REAL_FILES = [
    "di1_settlements.csv.gz",
    "cdi.csv",
    "bond_marks.csv.gz",
    "idi_index.csv",
    "idi_options_2015-01-02.csv",
    "books_contracts.csv",
]
REAL_BOOKS = """date,portfolio,instrument,quantity
2008-01-02,zeros,ZERO 126,200000000
2008-01-02,zeros,ZERO 1008,-30000000
2015-01-02,options,IDIJ15C179600,-10000
2015-01-02,options,IDIF16C196200,2000
2015-01-02,options,DI1J15,-4000
2015-01-05,options,DI1F24,100
"""


def test_the_figures_of_every_model_on_the_synthetic_market(replayed, synthetic):
    found = stored_figures(replayed, synthetic.days[-1:], SYNTHETIC_BOOKS)
    assert {name.split()[3] for name in found if name.startswith("var ")} == set(VAR_MODELS)
    assert_pinned(found, "synthetic.csv")


def test_the_figures_on_four_real_dates(platform, tmp_path):
    history, books = shared("market/history"), tmp_path / "books.csv"
    books.write_text(REAL_BOOKS)
    load_files(platform, [*(history / name for name in REAL_FILES), books])
    for day in REAL_DAYS:
        assert run(platform, day, day).failures == []
    found = stored_figures(platform, REAL_DAYS, ["di_desk", "treasury", "zeros", "options"])
    assert_pinned(found, "real.csv")
