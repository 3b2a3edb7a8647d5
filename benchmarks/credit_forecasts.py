"""The credit models' forecasts against S&P's realised defaults, and Brazil's delinquency."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from benchmarks.credit_data import (
    Day,
    american_market,
    credit_table,
    factor_market,
    print_table,
    real_matrix,
    sp_default_counts,
    sp_default_rates,
)
from riskcore.credit.backtest import DefaultCount
from riskcore.credit.models import Shock
from riskcore.credit.outcomes import Outcome
from riskcore.credit.settings import CreditSettings
from riskcore.numeric import FloatArray

AMERICAN = CreditSettings(equity_index="sp500")
SPECULATIVE = slice(4, 7)
"""BB, B and CCC."""
DELINQUENCY = {"total_21082": "All loans", "firms_free_21086": "Firms", "firms_scr": "Firms (SCR)"}


def sp_record(
    model: str,
    outcomes: Sequence[Outcome],
    years: range,
    settings: CreditSettings = AMERICAN,
    *,
    anchored: bool = True,
) -> tuple[FloatArray, FloatArray]:
    """By year and rating: the forecast's error, and whether its interval held the outcome."""
    market, target = american_market(), real_matrix("sp_1981_1991_jlt")
    errors, held = [], []
    for outcome in (each for each in outcomes if each.period.end.year in years):
        start = outcome.period.start
        first_close = market.closes.day(int(market.closes.dates.searchsorted(np.datetime64(start))))
        made_on = first_close if first_close.year == start.year else start
        day = Day(market, made_on, target, settings, outcomes if anchored else ())
        realised, obligors = outcome.on_scale(target.ratings, settings)
        chances = day.forecast(model).default_chances(12)
        counts = [DefaultCount(chances[:, at], max(int(n), 1)) for at, n in enumerate(obligors)]
        lower, upper = np.array([count.interval(settings.confidence) for count in counts]).T
        errors.append(day.matrix(model)[:, -1] - realised)
        held.append((lower <= realised) & (realised <= upper))
    return np.array(errors), np.array(held)


def _row(name: str, errors: FloatArray, held: FloatArray | None = None) -> list[str]:
    points = 100 * np.sqrt(np.mean(errors[:, SPECULATIVE] ** 2, axis=0))
    coverage = "" if held is None else f"{held[:, SPECULATIVE].mean():.0%}"
    return [name, *(f"{error:.2f}" for error in points), coverage]


def against_sp(title: str, outcomes: Sequence[Outcome], years: range) -> None:
    target = real_matrix("sp_1981_1991_jlt")
    rates = {o.period.end.year: o.on_scale(target.ratings, AMERICAN)[0] for o in outcomes}
    realised = np.array([rates[year] for year in years])
    fixed = AMERICAN.model_copy(update={"estimate_sensitivities": False})
    rows = [
        _row("historical", target.probabilities[:, -1] - realised),
        _row("last year's rate", np.array([rates[year - 1] for year in years]) - realised),
        *(
            _row(model, *sp_record(model, outcomes, years))
            for model in ("constant_vol", "stochastic_vol", "through_cycle")
        ),
        _row(
            "point_in_time, no outcomes",
            *sp_record("point_in_time", outcomes, years, anchored=False),
        ),
        _row("point_in_time, level only", *sp_record("point_in_time", outcomes, years, fixed)),
        _row("point_in_time", *sp_record("point_in_time", outcomes, years)),
    ]
    print_table([f"{title}, {years[0]}–{years[-1]}", "BB", "B", "CCC", "Within the interval"], rows)


def estimates() -> None:
    rows = []
    for on in (date(2001, 1, 2), date(2013, 1, 2)):
        day = Day(
            american_market(), on, real_matrix("sp_1981_1991_jlt"), AMERICAN, sp_default_rates()
        )
        fit = day.fit("point_in_time")
        shares = (fit.settings.market_share, fit.settings.volatility_link, fit.hidden_factor)
        rows.append([str(on), *(f"{x:.2f}" for x in shares), str(fit.settings.rating_lag_months)])
    print_table(["Estimated on", "market_share", "volatility_link", "Hidden factor", "Lag"], rows)


def against_delinquency() -> None:
    """Each quarter's mean default rate on the two banks' scale, and delinquency a year later."""
    market, target = factor_market(), real_matrix("brazil_two_banks")
    ends = [date(year, month, 28) for year in range(2010, 2022) for month in (3, 6, 9, 12)]
    days = [market.closes.until(end).day(-1) for end in ends]
    later = credit_table("delinquency_brazil_monthly_pct").set_index("month")
    later = later.loc[[f"{day.year + 1}-{day.month:02}" for day in days]]
    frame = later.assign(rate=market.curves.rates([market.closes.row(day) for day in days], 63))
    rows = []
    for sensitivity in (0.0, CreditSettings().rate_sensitivity):
        settings = CreditSettings(rate_sensitivity=sensitivity)
        dated = [Day(market, day, target, settings) for day in days]
        rates = np.array([day.matrix("point_in_time")[:, -1].mean() for day in dated])
        dearer = [day.forecast("point_in_time", Shock(rate_change=0.01)) for day in dated]
        rise = np.mean([each.matrix(12).probabilities[:, -1].mean() for each in dearer] / rates) - 1
        frame["model"] = 100 * rates
        tracking = (f"{frame['model'].corr(frame[name]):.2f}" for name in DELINQUENCY)
        rows.append([f"point_in_time, rate_sensitivity {sensitivity:g}", f"{rise:.1%}", *tracking])
    for name, title in DELINQUENCY.items():
        known = frame.dropna(subset=name)
        slope = np.polyfit(100 * known["rate"], np.log(known[name]), 1)[0]
        rows.append([f"Delinquency: {title}", f"{slope:.1%}", "", "", ""])
    correlations = (f"Correlation: {title}" for title in DELINQUENCY.values())
    print_table(["2010–2021", "Rise for a point of the rate", *correlations], rows)
    yearly = frame.iloc[3::4]
    print_table(
        ["December, %", *(month[:4] for month in yearly.index)],
        [
            [title, *("" if np.isnan(x) else f"{x:.1f}" for x in yearly[name])]
            for name, title in {"model": "Forecast a year before", **DELINQUENCY}.items()
        ],
    )


def main() -> None:
    against_sp("S&P's counts", sp_default_counts(), range(1992, 2001))
    against_sp("S&P's rates", sp_default_rates(), range(1992, 2001))
    against_sp("S&P's rates", sp_default_rates(), range(2001, 2013))
    estimates()
    against_delinquency()


if __name__ == "__main__":
    main()
