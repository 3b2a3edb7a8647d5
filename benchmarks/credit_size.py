"""How often the credit backtest rejects a correct model, and one whose default rates are half the
truth. The market and the outcomes are synthetic."""

from dataclasses import dataclass
from datetime import date
from functools import cache, partial

import numpy as np

from benchmarks.credit_data import Day, print_table
from riskcore.credit.backtest import YELLOW, DefaultCount, Tested, bias_test
from riskcore.credit.forecast import Forecast
from riskcore.credit.matrices import normalise
from riskcore.credit.migration import default_chances
from riskcore.credit.models import scenarios
from riskcore.credit.settings import MODELS, CreditSettings
from riskcore.market.periods import Period
from riskcore.numeric import FloatArray
from riskcore.synthetic.credit import RATINGS, TRANSITIONS
from riskcore.synthetic.simulation import simulate

SETTINGS = CreditSettings()
YEARS = 5


@dataclass(frozen=True)
class Rejections:
    """Shares of the trials. All but the last are by rating."""

    yellow_or_red: FloatArray
    outside_interval: FloatArray
    biased: float
    """By the test of all ratings over `YEARS` periods."""


def fresh_chances(day: Day, forecast: Forecast, paths: int) -> FloatArray:
    """Default chances in scenarios that the backtest has not seen, with no antithetic twins."""
    market = scenarios(forecast.view, day.long_run, [12], 2 * paths, 2718, SETTINGS)[12]
    return default_chances(forecast.borrowers, [market], SETTINGS)[::2]


def rejections(chances: FloatArray, truth: FloatArray, obligors: int) -> Rejections:
    """Each row of `truth` is one year's default chances, and `chances` is the forecast of all."""
    defaults = np.random.default_rng(obligors).binomial(obligors, np.minimum(truth, 1))
    judges = [
        cache(partial(DefaultCount(column, obligors).judge, confidence=0.95))
        for column in chances.T
    ]
    forecasts, yellow, outside, years = chances.mean(axis=0), [], [], []
    for number, rates in enumerate(defaults / obligors):
        verdicts = [judge(rate) for judge, rate in zip(judges, rates, strict=True)]
        yellow.append([verdict.p_value <= YELLOW for verdict in verdicts])
        outside.append([not v.lower <= r <= v.upper for v, r in zip(verdicts, rates, strict=True)])
        period = Period(date(2001 + number % YEARS, 12, 31), 12)
        years.append(
            [
                Tested(
                    period=period,
                    obligors=obligors,
                    realised=rate,
                    forecast=forecast,
                    historical=forecast,
                    last_rate=None,
                    surprise=verdict.surprise,
                )
                for verdict, rate, forecast in zip(verdicts, rates, forecasts, strict=True)
            ]
        )
    records = (years[first : first + YEARS] for first in range(0, len(years), YEARS))
    tests = [bias_test([tested for year in record for tested in year]) for record in records]
    biased = np.mean([test is not None and test[1] <= 0.05 for test in tests])
    return Rejections(np.mean(yellow, axis=0), np.mean(outside, axis=0), float(biased))


def main() -> None:
    market = simulate().market
    day = Day(
        market, market.day, normalise(RATINGS, 12, np.array(TRANSITIONS[:-1]), False), SETTINGS
    )
    rows = []
    for model in MODELS:
        forecast = day.forecast(model)
        chances, truth = forecast.default_chances(12), fresh_chances(day, forecast, 20_000)
        for obligors in (100, 1000, 10_000):
            size, power = (rejections(chances, times * truth, obligors) for times in (1, 2))
            shares = [size.yellow_or_red.max(), size.outside_interval.max(), size.biased]
            shares += [power.yellow_or_red[0], power.yellow_or_red[-1], power.biased]
            rows.append([model, f"{obligors:,}", *(f"{share:.1%}" for share in shares)])
    correct = ["Correct: yellow or red", "outside the interval", f"bias in {YEARS} years"]
    double = ["Double: yellow or red, best rating", "worst rating", f"bias in {YEARS} years"]
    print_table(["Model", "Borrowers a rating", *correct, *double], rows)


if __name__ == "__main__":
    main()
