"""The invented market, a matrix and a loan book as files that a platform loads."""

from datetime import date

from riskcore.feeds.options import ReadOptions
from riskcore.pipeline.engine.run import run
from riskcore.pipeline.ingest.load import load_files
from tests.credit import invented
from tests.support import rows

DAY, MONTH_END = date(2023, 3, 15), date(2023, 3, 31)
QUICK = "[credit]\npaths = 200\ntail_paths = 1000\n"
MATRIX = "from,A,B,C,D,NR\nA,81,6.3,1.8,0.9,10\nB,9,78,9,4,0\nC,1,6,33,10,50\n"
LOANS = "date,portfolio,rating,exposure,lgd\n" + "".join(
    f"2023-01-02,book,{rating},{1000 * n},0.5\n" for n, rating in enumerate("aBBC", 1)
)
MODELS = {"historical", "constant_vol", "stochastic_vol", "through_cycle", "point_in_time"}


def load(platform, stem, text, **options):
    path = platform.home / f"{stem}.csv"
    path.write_text(text, "utf-8")
    load_files(platform, [path], ReadOptions(**options))


def load_series(platform, *names, until=date.max):
    for name in names:
        series = invented.history()[2][name].until(until)
        values = series.values * (100 if name == "us_rate" else 1)
        lines = "".join(f"{d},{x:.5f}\n" for d, x in zip(series.dates, values, strict=True))
        load(platform, name, "date,value\n" + lines, series=name)


def credit(platform, first, last=None):
    run(platform, first, last or first, ["credit"], workers=1)
    query = "SELECT status, detail FROM risk.result WHERE step = 'credit' AND date = %s"
    return tuple(rows(platform, query, last or first)[0])


def load_curves(platform):
    days, rates, _ = invented.history()
    lines = (
        f"{day},{tenor},{100 * rate:.5f}\n"
        for day, curve in zip(days, rates, strict=True)
        for tenor, rate in zip(invented.TENORS, curve, strict=True)
    )
    load(platform, "curve", "date,business_days,rate_pct\n" + "".join(lines))
