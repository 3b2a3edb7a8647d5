"""Rebuild the tables of the two term-structure papers from real prices, beside the printed ones."""

from collections import Counter
from collections.abc import Iterable, Mapping
from datetime import date

import numpy as np

from benchmarks import printed
from benchmarks.history import real_market
from riskcore.market.curve import Curves
from riskcore.market.instruments.di1 import DI1, DI1_FACE
from riskcore.market.instruments.zero import Zero
from riskcore.models import analytics
from riskcore.models.cir import Cir
from riskcore.models.cir_likelihood import CirLikelihood
from riskcore.models.estimation import search
from riskcore.models.fit import FittedModel
from riskcore.models.gaussian import Gaussian
from riskcore.models.sample import trailing_sample
from riskcore.numeric import FloatArray, IntArray
from riskcore.var.book import Book, net
from riskcore.var.engine import Engine, Request, build_model
from riskcore.var.forecast import Scenarios
from riskcore.var.settings import VarSettings

LEVELS = (0.9, 0.95, 0.975, 0.99)
_CIR_SAMPLE = date(2004, 8, 9), date(2007, 8, 6)
_GAUSSIAN_SAMPLE = date(2001, 1, 2), date(2003, 1, 29)
_CIR_EXACT, _CIR_NOISY = (1, 126, 252), (63, 189, 378)
_GAUSSIAN_EXACT, _GAUSSIAN_NOISY = (21, 63, 252), (42, 84, 126, 189, 504)

# Almeida and Vicente, Table 2: by model and horizon, for the 6-month and the 12-month zero.
_VIOLATIONS = {
    ("cir", 1): ("6 2 1 1", "15 8 6 5"),
    ("cir", 10): ("9 1 0 0", "40 19 7 3"),
    ("cir_options", 1): ("16 11 7 5", "56 29 17 10"),
    ("cir_options", 10): ("60 41 21 7", "101 76 51 32"),
    ("hs125", 1): ("59 32 19 11", "66 40 20 11"),
    ("hs125", 10): ("67 55 42 29", "94 60 38 28"),
    ("hs250", 1): ("50 22 10 4", "59 27 11 6"),
    ("hs250", 10): ("46 18 17 13", "58 26 21 18"),
}


def violations(paths: int = 20_000) -> dict[tuple[str, int, int], list[int]]:
    """By model, horizon and tenor, a count for each level. CIR has Table 1's parameters."""
    history = real_market()
    curves, settings = history.curves, VarSettings(paths=paths)
    first, last = map(curves.closes.row, _CIR_SAMPLE)
    table_1 = {"cir": printed.CIR_BOND, "cir_options": printed.CIR_OPTION}
    books: dict[int, Book] = {tenor: {Zero(tenor): 1.0} for tenor in (126, 252)}
    counts: Counter[tuple[str, int, int, float]] = Counter()
    for row in range(first, last):
        engine, models = Engine(history.as_of(curves.closes.day(row)), settings), {}
        for name in ("hs125", "hs250", *table_1):
            fit = None
            if name in table_1:
                cir = Cir.from_parameters(table_1[name])
                state = cir.states(curves.yields(row, _CIR_EXACT), _CIR_EXACT)
                fit = FittedModel(cir, state, max(_CIR_NOISY))
            models[name] = build_model(Request(name, engine, fit))
        for name, horizon in _VIOLATIONS:
            for tenor, book in books.items() if row + horizon <= last else ():
                before, after = np.exp(curves.log_discount([row, row + horizon], tenor))
                forecast = models[name](book, horizon)
                for level in LEVELS:
                    counts[name, horizon, tenor, level] += (
                        before - after > forecast.estimate(level).var
                    )
    return {
        (*key, tenor): [int(counts[*key, tenor, level]) for level in LEVELS]
        for key in _VIOLATIONS
        for tenor in books
    }


def cir_maximum() -> dict[str, FloatArray]:
    """The bond version on the paper's sample, with its cubic curve and φ0 = 0."""
    curves = real_market("cubic").curves.until(_CIR_SAMPLE[1])
    sample = trailing_sample(
        curves, len(curves) - curves.closes.row(_CIR_SAMPLE[0]), _CIR_EXACT, _CIR_NOISY
    )
    likelihood = CirLikelihood(sample, shift=0.0)
    with np.errstate(all="ignore"):
        best = search(likelihood)
    assert best, "the search did not converge"
    model = likelihood.model(best.point)
    table_1 = likelihood.coordinates(Cir.from_parameters(printed.CIR_BOND))
    gain = likelihood.log_likelihood(best.point) - likelihood.log_likelihood(table_1)
    fitted = model.yields(model.states(sample.after[:, 1:], sample.exact), sample.noisy)
    return {
        "gain": np.array([gain]),
        "kappa": model.mean_reversion,
        "sigma": model.volatility,
        "errors": 1e4 * (fitted - sample.others).std(axis=0),
    }


def _example_by_the_paper(curves: Curves, rows: IntArray) -> FloatArray:
    """Equations 38 to 42 at the printed prices and terms, from the paper's eight maturities."""
    held, days = np.array([5000, 1000, 3000]), np.array([43, 104, 235])
    prices = np.array([96089.14, 90601.65, 79272.00])
    panel = curves.yields(rows, analytics.TENORS)
    yields = np.array([np.interp(days, analytics.TENORS, day) for day in panel])
    later = DI1_FACE * (prices / DI1_FACE) ** (yields[1:] / yields[:-1] * (days - 1) / days)
    pnl = held * (later - prices / np.exp(curves.log_discount(rows[-1], 1)))
    return np.asarray(-np.quantile(np.column_stack([pnl, pnl.sum(axis=1)]), 0.01, axis=0))


def _as_in_the_paper(engine: Engine, contracts: Mapping[DI1, float]) -> tuple[Book, float]:
    """The contracts as constant-maturity zeros, and the roll-down that the paper takes as sure."""
    market = engine.market
    zeros = {Zero(each.days_to_expiry(market) - 1): DI1_FACE * n for each, n in contracts.items()}
    tomorrow = sum(face * zero.mark(market).price for zero, face in zeros.items())
    today = sum(held * each.mark(market).price for each, held in contracts.items())
    return net(zeros.items()), tomorrow - today * market.cdi_factor


def gaussian_tables() -> dict[str, FloatArray]:
    """The paper takes yearly compounded rates for yields, and so do these."""
    market = real_market().as_of(_GAUSSIAN_SAMPLE[1])
    curves, model = market.curves, Gaussian.from_parameters(printed.GAUSSIAN)
    rows = np.arange(curves.closes.row(_GAUSSIAN_SAMPLE[0]), len(curves))[:, None]
    components = analytics.principal_components(curves, len(rows))
    holdings = analytics.holding_returns(curves, len(rows), yearly=True)
    states = model.states(curves.rates(rows, _GAUSSIAN_EXACT), _GAUSSIAN_EXACT)
    errors = curves.rates(rows, _GAUSSIAN_NOISY) - model.yields(states, _GAUSSIAN_NOISY)
    weights = np.roll(model.state_coefficients(_GAUSSIAN_EXACT), -1, axis=1)

    engine = Engine(market, VarSettings(shocks="proportional"))
    contracts = {DI1(2003, 4): 5000.0, DI1(2003, 7): 1000.0, DI1(2004, 1): 3000.0}
    positions = [*({contract: held} for contract, held in contracts.items()), contracts]
    books = [_as_in_the_paper(engine, each) for each in positions]
    moves = engine.history(1).last(len(rows) - 1)
    simulated = build_model(Request("gaussian", engine, FittedModel(model, states[-1], 504)))
    historical_var, model_var = [], []
    for zeros, roll_down in books:
        aged = engine.aged(zeros, 1)
        historical_var.append(Scenarios(aged, moves.shocks(aged)).estimate(0.99).var - roll_down)
        model_var.append(simulated(zeros, 1).estimate(0.99).var - roll_down)
    return {
        "correlations": components.correlations[0],
        "volatilities": 1e4 * components.volatilities,
        "components": 100 * components.variances[:3] / components.variances.sum(),
        "error_means": 1e4 * errors.mean(axis=0),
        "errors": 1e4 * errors.std(axis=0),
        **{f"state_{n}": row for n, row in enumerate(weights, 1)},
        "excess_means": 1e4 * holdings.excess.mean(axis=0),
        "excess": 1e4 * holdings.excess.std(axis=0),
        "slopes": holdings.slopes,
        "slope_errors": holdings.std_errors,
        "implied_slopes": analytics.implied_slopes(model, holdings.tenors, len(rows)),
        "example": _example_by_the_paper(curves, rows) / 1e3,
        "hs_var": np.array(historical_var) / 1e3,
        "model_var": np.array(model_var) / 1e3,
    }


# A row's key, its label, the printed figures and their decimals.
_CIR_ROWS = (
    ("gain", "Log-likelihood above that of Table 1", "0", 1),
    ("kappa", "κ, fastest first", "11.18 2.03 0.00", 2),
    ("sigma", "σ", "0.151 0.123 0.052", 3),
    ("errors", "Error s.d. at 63, 189 and 378 days, bp", "a figure only", 0),
)
_GAUSSIAN_ROWS = (
    (
        "correlations",
        "1: correlations with one month",
        "1.00 0.94 0.88 0.84 0.78 0.71 0.64 0.57",
        2,
    ),
    ("volatilities", "2: daily volatility, bp", "43 47 50 52 54 57 60 68", 0),
    ("components", "3: first three components, %", "87.67 9.29 1.74", 2),
    ("error_means", "5: mean of market less model, bp", "-4 9 8 3 -14", 0),
    ("errors", "5: its s.d., bp", "9 17 29 24 94", 0),
    ("state_1", "6: state 1 on three yields and a constant", "0.5061 -0.7226 0.1263 0.0053", 4),
    ("state_2", "6: state 2", "0.1103 -0.2495 0.2397 -0.0053", 4),
    ("state_3", "6: state 3", "1.4371 -0.2867 -0.1711 -0.0541", 4),
    ("excess_means", "7: mean monthly excess return, bp", "4 9 13 14 16 19 19", 0),
    ("excess", "7: its s.d., bp", "14 31 49 86 145 224 654", 0),
    ("slopes", "8: Campbell–Shiller slopes", "-1.43 -1.87 -1.91 -2.04 -2.21 -3.01 -7.78", 2),
    ("slope_errors", "8: their standard errors", "0.78 0.94 1.14 1.46 1.90 2.42 4.77", 2),
    ("implied_slopes", "Slopes implied by Table 4", "a figure only", 2),
    ("example", "Example: historical VaR, R$ thousand", "1686 754 3725 6173", 0),
    ("hs_var", "The same by riskcore's engine, on the day's contracts", "1686 754 3725 6173", 0),
    ("model_var", "Example: model VaR", "368 120 1367 1781", 0),
)


def _print(
    title: str, rows: Iterable[tuple[str, str, str, int]], ours: dict[str, FloatArray]
) -> None:
    print(f"\n| {title} | Paper | Rebuilt |\n|---|---|---|")
    for key, label, paper, decimals in rows:
        print(f"| {label} | {paper} | {' '.join(f'{x:.{decimals}f}' for x in ours[key])} |")


def main() -> None:
    counts = violations()
    print("Almeida and Vicente, Table 2: violations at 90, 95, 97.5 and 99%.\n")
    print("| Model | Days | 6 months, paper | rebuilt | 12 months, paper | rebuilt |")
    print("|---|---|---|---|---|---|")
    for (name, horizon), paper in _VIOLATIONS.items():
        ours = [" ".join(map(str, counts[name, horizon, tenor])) for tenor in (126, 252)]
        print(f"| `{name}` | {horizon} | {paper[0]} | {ours[0]} | {paper[1]} | {ours[1]} |")
    _print("Almeida and Vicente, bond version", _CIR_ROWS, cir_maximum())
    _print("Almeida, by table", _GAUSSIAN_ROWS, gaussian_tables())


if __name__ == "__main__":
    main()
