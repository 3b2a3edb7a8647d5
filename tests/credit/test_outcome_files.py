from datetime import date

import pytest

from riskcore.errors import RiskcoreError
from riskcore.feeds.rows import RatingEvent, TransitionCell
from riskcore.feeds.tables.credit_outcomes import RealisedDefault, RealisedTransition
from tests.feeds.files import batches
from tests.real import shared

END = date(2020, 12, 31)


def read(text, **options):
    (batch,) = batches(text, "bank.csv", **options)
    return list(batch.rows)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("year,A,B,Total\n2020,0.5,4,2.1\n", {}),
        ("ano;A;B\n2020;0,5%;4%\n", {}),
        ("Year,A (%),B (%)\n2020,0.5,4\n2021,,\n", {}),
        ("year,A,B\n2020,0.005,0.04\n", {"unit": "decimal-year"}),
        ("year,A (fraction),B (fraction)\n2020,0.005,0.04\n", {}),
        ("year,rating,default_rate_pct\n2020,A,0.5\n2020,B,4\n", {}),
        ("year,scale,A,B\n2020,other,0.5,4\n", {"name": "bank"}),
    ],
)
def test_rates_in_any_stated_unit(text, options):
    assert read(text, **options) == [
        RealisedDefault("bank", END, "A", 12, 0.005, None),
        RealisedDefault("bank", END, "B", 12, 0.04, None),
    ]


def test_counts_by_period():
    text = (
        "data;escala;meses;rating;devedores;inadimplentes\n"
        "31/12/2020;pj;3;A;1.000;5\n31/12/2020;pj;3;B;0;0\n"
    )
    assert read(text, decimal="comma") == [RealisedDefault("pj", END, "A", 3, 0.005, 1000)]


def test_yearly_matrices_in_counts_or_with_issuers():
    expected = [
        RealisedTransition("bank", END, "A", rating, at, share, 200)
        for at, rating, share in ((0, "A", 0.75), (1, "D", 0.05), (2, "NR", 0.2))
    ]
    assert read("year,from,A,D,NR\n2020,A,150,10,40\n", name="bank") == expected
    assert read("year,from,issuers,A,D,NR\n2020,a,200,75,5,20\n") == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("year,A,B\n2020,0.2,0.35\n", "could be in percent or be fractions"),
        ("year,A,B\n2020,0.05,4%\n", "line 2: A is 0.05, where other rates have a % sign"),
        ("year,A,B\n2020,2,35\n", "could be in percent or be counts"),
        ("year,A,B\n2020,0.2,135.5\n", "line 2: B is 135.5"),
        ("year,A (fraction)\n2020,1.5\n", "line 2: A .fraction. is 1.5, which is no fraction"),
        ("year,A,B\n2020,0.5,4\n2020,0.5,5\n", "line 2 and line 3: .* is given twice"),
        ("year,A,B\n20,0.5,4\n", "line 2: year is 20"),
        ("year,gdp,ipca\n2020,1.5,4.5\n", "gdp is no known rating"),
        ("year,from,A,D\n2020,A,0.9,0.1\n", "outcome of 2020 or a historical matrix"),
        (
            "date,rating,obligors,defaults\n2020-12-31,A,5,6\n",
            "line 2: there are 6 defaults among 5",
        ),
        ("date,rating,obligors,defaults\n2020-12-31,A,50,0.5\n", "not a whole number"),
        ("date,rating,defaults\n2020-12-31,A,6\n", "need a column for obligors"),
        ("date,rating,obligors,defaults\n2020-01-01,A,9,1\n", "could start its period or end it"),
        (
            "date,rating,obligors,defaults\n2020-03-31,A,9,1\n2020-06-30,A,9,1\n",
            "line 3: .* Add a months column",
        ),
        ("year,years,from,A,D\n2020,2,A,0.9,0.1\n", "a horizon of one year"),
    ],
)
def test_a_file_with_two_readings_or_none_is_refused(text, message):
    with pytest.raises(RiskcoreError, match=f"bank.csv.*{message}"):
        read(text)


def test_other_tables_are_not_taken_for_outcomes():
    assert isinstance(read("id,date,rating,defaults\n1,2020-01-02,A,0\n")[0], RatingEvent)
    assert isinstance(
        read("firm,date,rating,defaults\n1,2020-01-02,A,0\n", key=("firm",))[0], RatingEvent
    )
    assert isinstance(read("years,from,A,D\n2,A,0.9,0.1\n")[0], TransitionCell)
    (close,) = read("date,year,close\n2020-01-02,2020,3257.85\n", series="sp500")
    assert close.value == 3257.85


def test_the_published_files_load_as_they_are():
    def published(name):
        return read(shared(f"market/credit/{name}.csv").read_text())

    assert RealisedDefault("bank", date(2009, 12, 31), "CCC", 12, 0.4946, None) in published(
        "default_rates_sp_1981_2012_pct"
    )
    assert RealisedDefault("bank", date(1991, 12, 31), "B", 12, 39 / 287, 287) in published(
        "defaults_sp_1981_2000"
    )
    cells = {row[1:4]: row[5:] for row in published("transition_moodys_by_year")}
    assert len(cells) == 95 * 8
    assert cells[date(1998, 12, 31), "B", "Default"] == pytest.approx((0.044, 937), abs=1e-4)
