"""Terms, marks and positions through loading, the daily run, what-if and the credit losses."""

import os

import pytest

from riskcore.errors import RiskcoreError
from riskcore.pipeline.commands.whatif import what_if
from riskcore.pipeline.engine.run import run
from riskcore.pipeline.engine.staleness import Staleness
from riskcore.pipeline.ingest.inbox import load_inbox
from riskcore.pipeline.ingest.load import load_files
from riskcore.synthetic.private import BOOK
from tests.support import rows

TERMS = "code,kind,coupon_pct,face_at_issue,accrual_start,maturity,issuer,rating,isin,as_of\n"
ALFA = "ALFA11,cdi_plus,2,1000,2025-01-15,2028-01-17,Alfa,,BRALFADBS001,\n"
POSITIONS = "date,portfolio,instrument,quantity\n"
SCHEDULE = "code,date,amortisation_pct\n"


@pytest.fixture
def load(tmp_path):
    def load(platform, **files):
        for name, text in files.items():
            (tmp_path / f"{name}.csv").write_text(text, "utf-8")
        return load_files(platform, [tmp_path / f"{name}.csv" for name in files])

    return load


def test_positions_may_come_before_their_terms_and_name_the_isin(platform, load):
    held = f"{POSITIONS}2025-06-02,fund,alfa11,10\n2025-06-02,fund,BRALFADBS001,5\n"
    load(platform, positions=held + "2025-06-02,fund,Caixa,99\n", terms=TERMS + ALFA)
    stored = rows(platform, "SELECT instrument, quantity FROM risk.position ORDER BY 1")
    assert stored == [("ALFA11", 15), ("CASH", 99)]


@pytest.mark.parametrize(
    ("other", "cause"),
    [
        (
            f"{POSITIONS}2025-06-02,fund,ALFA12,10\n",
            "ALFA12 is not an instrument .* table of terms",
        ),
        (f"{SCHEDULE}ALFA12,2027-01-15,50\n", "ALFA12 is in no table of terms"),
        (f"{SCHEDULE}ALFA11,2029-01-15,50\n", "ALFA11 amortises on 2029-01-15, outside its life"),
    ],
)
def test_a_file_that_does_not_fit_the_terms_loads_nothing(platform, load, other, cause):
    with pytest.raises(RiskcoreError, match=f"other.csv, line 2: {cause}.* Nothing was loaded"):
        load(platform, terms=TERMS + ALFA, other=other)
    assert rows(platform, "SELECT count(*) FROM risk.source_file") == [(0,)]


def test_terms_that_contradict_the_stored_schedule_are_refused(platform, load):
    load(platform, terms=TERMS + ALFA, schedule=f"{SCHEDULE}ALFA11,2027-01-15,50\n")
    shorter = TERMS + ALFA.replace("2028-01-17", "2026-01-15")
    with pytest.raises(RiskcoreError, match="amortises on 2027-01-15, outside its life"):
        load(platform, terms=shorter)
    load(platform, terms=shorter, schedule=f"{SCHEDULE}ALFA11,2025-07-15,50\n")
    assert rows(platform, "SELECT count(*) FROM risk.paper_terms_versions") == [(2,)]
    assert rows(platform, "SELECT due::text FROM risk.amortisation") == [("2025-07-15",)]


def test_the_inbox_waits_for_terms_in_the_same_sweep(new_platform):
    platform = new_platform("[inbox]\nsettle_seconds = 0\n")
    files = {
        "held.csv": f"{POSITIONS}2025-06-02,fund,ALFA11,10\n",
        "stray.csv": f"{SCHEDULE}BETA11,2027-01-15,50\n",
        "terms.csv": TERMS + ALFA,
    }
    for age, (name, text) in enumerate(files.items()):
        (platform.inbox / name).write_text(text, "utf-8")
        os.utime(platform.inbox / name, (age, age))
    assert list(load_inbox(platform).rejected) == ["stray.csv"]
    assert rows(platform, "SELECT instrument FROM risk.position") == [("ALFA11",)]


def test_a_price_replaces_a_rate_and_a_tenfold_one_is_held(platform, load):
    load(platform, marks="date,code,indicative_rate_pct\n2025-06-02,ALFA11,1.5\n")
    report = load(
        platform, marks="date,code,pu\n2025-06-02,ALFA11,1010.5\n2025-06-03,ALFA11,10110\n"
    )
    assert rows(platform, "SELECT rate, pu FROM risk.paper_mark") == [(None, 1010.5)]
    assert [held.reason[:29] for held in report.quarantined] == ["ALFA11 is 10,110 after 1,010."]


def test_the_demos_fund_has_every_figure_and_says_where_its_spreads_come_from(replayed, synthetic):
    last = synthetic.days[-1]
    sources = "SELECT code, spread_source FROM risk.paper_value WHERE date = %s ORDER BY 1"
    assert rows(replayed, sources, last) == [
        ("SYNA11", "own marks"),
        ("SYNB12", "own marks"),
        ("SYNTHETIC CDB", "IDA-DI"),
    ]
    official = "SELECT DISTINCT status FROM risk.var WHERE portfolio = %s AND model = 'fhs'"
    assert rows(replayed, official, BOOK) == [("ok",)]
    families = "SELECT DISTINCT family FROM risk.sensitivity WHERE portfolio = %s ORDER BY 1"
    assert rows(replayed, families, BOOK) == [
        ("di",),
        ("ipca",),
        ("private_spread",),
        ("real_rate",),
    ]


def test_an_amendment_makes_its_own_dates_stale_and_a_correction_all(
    new_platform, replayed, synthetic, load
):
    platform, days = new_platform(copy_of=replayed), synthetic.days[-5:]
    line = f"SYNTHETIC CDB,pct_cdi,110,1000,{synthetic.days[0]},2026-08-15,Synthetic Bank,AA,,"

    def stale():
        with platform.engine.connect() as connection:
            found = Staleness(connection)
            assert sorted(found.stale_dates("credit")) == sorted(found.stale_dates("var"))
            return sorted(found.stale_dates("var"))

    def pars():
        return rows(platform, "SELECT par FROM risk.paper_value WHERE code ~ 'CDB' ORDER BY date")

    before = pars()
    load(platform, terms=f"{TERMS}{line}{days[3]}\n")
    assert stale() == days[3:]
    run(platform, days[2], days[3], ["hs125"], workers=1)
    assert [new > old for new, old in zip(pars(), before, strict=True)] == [0, 0, 0, 1, 0]
    load(platform, terms=f"{TERMS}{line}\n")
    assert stale() == days


def test_what_if_takes_a_code_and_names_the_proxy(loaded):
    answer = what_if(loaded, trades=["synthetic cdb=1000"], model="hs250")
    assert answer.figures[-1].var > 1000
    assert answer.warnings == ["trades: IDA-DI stands in for the spread of SYNTHETIC CDB"]
    with pytest.raises(RiskcoreError, match=r"ALFA11 is not an instrument .* table of terms"):
        what_if(loaded, trades=["ALFA11=1000"])


def test_rated_paper_joins_the_loans_of_its_book(new_platform, replayed, synthetic, load):
    platform, last = new_platform(copy_of=replayed), synthetic.days[-1]
    two = "".join(f"B{n},cdi_plus,2,1000,{last},2028-01-17,Beta,B,,\n" for n in (1, 2))
    odd = f"ODD,cdi_plus,2,1000,{last},2028-01-17,Odd,brAA,,\n"
    held = "".join(f"{last},mixed,{code},1000\n" for code in ("B1", "B2", "ALFA11"))
    load(
        platform,
        terms=TERMS + ALFA + two + odd,
        positions=f"{POSITIONS}{held}{last},odd,ODD,1\n",
        loans=f"date,portfolio,rating,exposure,lgd\n{last},mixed,B,1000000,0.5\n",
    )
    run(platform, last, last, ["credit"], workers=1)
    where = "date = %s AND model = 'through_cycle' AND horizon_months = 12"
    ((chance,),) = rows(
        platform,
        f"SELECT probability FROM risk.transition WHERE {where} "
        "AND from_rating = 'B' AND to_rating = 'D'",
        last,
    )
    found = rows(
        platform,
        f"SELECT loans, exposure, expected_loss, loss_quantile FROM risk.credit_loss WHERE {where} "
        "AND portfolio = 'mixed' ORDER BY level DESC",
        last,
    )
    # Unrated ALFA11 is left out. Beta is one loan of two million, of which 75% would be lost.
    assert found[0] == pytest.approx((2, 3e6, chance * 2e6, 2e6))
    ((status, detail),) = rows(
        platform, "SELECT status, detail FROM risk.result WHERE step = 'credit' AND date = %s", last
    )
    assert status == "flagged"
    assert "the paper of odd fits no scale and is left out" in detail
