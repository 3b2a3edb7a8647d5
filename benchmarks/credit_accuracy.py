"""The credit models on the real factors: fit, crises, long horizons and the closed form's error."""

from datetime import date

import numpy as np

from benchmarks.credit_counting import final_ratings
from benchmarks.credit_data import Day, factor_market, print_table, real_matrix
from riskcore.credit import diagnostics
from riskcore.credit.estimation import estimate
from riskcore.credit.factors import factor_history, realise
from riskcore.credit.matrices import cell_error, mobility, square
from riskcore.credit.migration import default_chances, migrate
from riskcore.credit.models import outlook
from riskcore.credit.settings import CreditSettings

SETTINGS = CreditSettings()
BRAZIL, SP = "brazil_two_banks", "sp_1981_2016_multiyear_pct"
CALM = date(2019, 6, 28)
DATES = (date(2007, 6, 29), date(2008, 10, 31), CALM, date(2020, 3, 31))


def last_close(day: date) -> date:
    return factor_market().closes.until(day).day(-1)


def fit() -> None:
    history = real_matrix(BRAZIL)
    day = Day(factor_market(), CALM, history, SETTINGS)
    matrices = {"historical": ("", history.probabilities)}
    for model in ("constant_vol", "stochastic_vol", "through_cycle"):
        matrices[model] = str(day.fit(model).calibration.free_parameters), day.matrix(model)
    print_table(
        [f"Two banks, {CALM}", "Parameters", "Cell error", "AA default", "A default", "M_SVD"],
        [
            [
                *(model, size, f"{cell_error(found, history):.4f}"),
                *(f"{found[0, -1]:.2%}", f"{found[1, -1]:.2%}", f"{mobility(square(found)):.4f}"),
            ]
            for model, (size, found) in matrices.items()
        ],
    )
    years = [last_close(date(year, 6, 30)) for year in range(2003, 2022)]
    fits = [Day(factor_market(), on, history, SETTINGS).matrix("through_cycle") for on in years]
    figures = np.array([(cell_error(found, history), *found[:2, -1]) for found in fits])
    print_table(
        ["through_cycle, each June of 2003 to 2021", "Cell error", "AA default", "A default"],
        [
            [name, f"{error:.4f}", f"{best:.2%}", f"{second:.2%}"]
            for name, (error, best, second) in (("least", figures.min(0)), ("most", figures.max(0)))
        ],
    )


def crises() -> None:
    history = real_matrix(BRAZIL)
    rates = [Day(factor_market(), on, history, SETTINGS).matrix("point_in_time") for on in DATES]
    print_table(
        ["point_in_time default rate", *history.ratings[:-1]],
        [
            [str(on), *(f"{rate:.1%}" for rate in found[:, -1])]
            for on, found in zip(DATES, rates, strict=True)
        ],
    )


def long_horizons() -> None:
    one_year = real_matrix(SP)
    day, rows = Day(factor_market(), CALM, one_year, SETTINGS), []
    for years in (1, 2, 3, 5):
        published = real_matrix(SP, years)
        power = np.linalg.matrix_power(square(one_year.probabilities), years)[:-1]
        rivals = day.matrix("through_cycle", 12 * years), power
        misses = [np.abs(found - published.probabilities)[:, -1].mean() for found in rivals]
        errors = [cell_error(found, published) for found in rivals]
        rows.append([str(years), *(f"{figure:.4f}" for figure in (*errors, *misses))])
    print_table(["Years", "Cells: model", "Cells: power", "Default: model", "Default: power"], rows)
    longer = {years: real_matrix(SP, years) for years in (2, 3, 5)}
    ratios = []
    for year in range(2003, 2022):
        day = Day(factor_market(), last_close(date(year, 6, 30)), one_year, SETTINGS)
        for years, matrix in longer.items():
            power = np.linalg.matrix_power(square(one_year.probabilities), years)[:-1]
            error = cell_error(day.matrix("through_cycle", 12 * years), matrix)
            ratios.append(error / cell_error(power, matrix))
    by_june = np.array(ratios).reshape(-1, len(longer))
    print_table(
        ["Cells, model over power, each June of 2003 to 2021", "2 years", "3 years", "5 years"],
        [
            [name, *(f"{ratio:.2f}" for ratio in found)]
            for name, found in (("mean", by_june.mean(axis=0)), ("most", by_june.max(axis=0)))
        ],
    )


def closed_form() -> None:
    """The last column compares the 99th percentile over paths of all ratings' mean default rate."""
    rows = []
    for model, on, months in (
        ("stochastic_vol", CALM, 12),
        ("through_cycle", CALM, 12),
        ("through_cycle", CALM, 60),
        ("point_in_time", DATES[1], 12),
        ("point_in_time", DATES[1], 60),
    ):
        day = Day(factor_market(), on, real_matrix(BRAZIL), CreditSettings(rate_sensitivity=0))
        path = list(day.scenarios(model, range(1, months + 1), 1000).values())
        borrowers, chunks = day.borrowers(model), 10 if months == 12 else 1
        years = [path[11], *(path[n + 12].after(path[n]) for n in range(11, months - 1, 12))]
        ratings = np.vstack(
            [final_ratings(borrowers, path, 50, SETTINGS, seed) for seed in range(chunks)]
        )
        counted = np.stack([(ratings == end).mean(axis=(0, 1)) for end in range(8)], axis=1)
        gaps = np.abs(migrate(borrowers, years, SETTINGS).probabilities - counted)
        ours = np.quantile(default_chances(borrowers, years, SETTINGS).mean(axis=1), 0.99)
        theirs = np.quantile((ratings == 7).mean(axis=(0, 2)), 0.99)
        tail = f"{ours:.1%} against {theirs:.1%}" if months == 12 else ""
        figures = (f"{gap:.4f}" for gap in (gaps.mean(), gaps.max(), gaps[:, -1].max()))
        rows.append([f"{model}, {on}", str(months), *figures, tail])
    header = ["Mean gap", "Largest", "Largest in default", "Default rate at 99%"]
    print_table(["Against counting", "Months", *header], rows)


def tails() -> None:
    history = factor_history(factor_market(), SETTINGS).until(CALM)
    realised = realise(history.levels, CALM, SETTINGS)
    long_run = estimate(realised, SETTINGS)
    sources = {"historical": diagnostics.historical(realised)}
    for model in ("constant_vol", "stochastic_vol", "through_cycle"):
        factors = outlook(model, long_run, history, SETTINGS).factors
        sources[model] = diagnostics.simulated(factors, 100_000, 1)
    rows = []
    for name, checks in sources.items():
        check = next(c for c in checks if (c.factor, c.months) == ("ibovespa", 12))
        assert check.variance_changes is not None
        figures = (*check.left_tail, check.shapiro_w, check.variance_changes[1])
        rows.append([name, *(f"{figure:.4f}" for figure in figures)])
    cutoffs = (f"Below −{cutoff}σ" for cutoff in diagnostics.CUTOFFS)
    print_table([f"Ibovespa's year, {CALM}", *cutoffs, "W", "Spread of Δσ²"], rows)


def main() -> None:
    fit()
    crises()
    long_horizons()
    tails()
    closed_form()


if __name__ == "__main__":
    main()
