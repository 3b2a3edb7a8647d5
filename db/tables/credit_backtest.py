"""Realised defaults and migrations, and the backtests of the credit models against them."""

from typing import Any

import sqlalchemy as sa

from db.schema import day, flag, input_table, integer, number, result_table, text

realised_default = input_table(
    "realised_default",
    "Realised default rates by rating. A period counts from the day after its end.",
    text("scale", "The rating scale.", key=True),
    day("date", "The last day of the period.", key=True),
    text("rating", "The rating at its start.", key=True),
    integer("months", "Its length."),
    number("rate", "The share of the borrowers that defaulted."),
    integer("obligors", "How many borrowers there were, if the file says.", null=True),
    checks={"plausible": "rate BETWEEN 0 AND 1 AND months > 0 AND obligors > 0"},
)

realised_transition = input_table(
    "realised_transition",
    "The transition matrices of single years. A year counts from the next 1 January.",
    text("scale", "The rating scale.", key=True),
    day("date", "The last day of the year.", key=True),
    text("from_rating", "The rating at its start.", key=True),
    text("to_rating", "The rating at its end.", key=True),
    integer("to_order", "The column's place in the file, from 0 for the best rating."),
    number("share", "The share of from_rating's borrowers that made the move."),
    integer("obligors", "How many borrowers held from_rating, if the file says.", null=True),
    checks={"plausible": "share BETWEEN 0 AND 1 AND obligors > 0"},
)


def _subject() -> list[sa.Column[Any]]:
    return [
        day("date", "The last day of the period."),
        text("scale", "The rating scale.", key=True),
        text("model", "historical or one of the four models of risk.transition.", key=True),
    ]


def _forecast_and_outcome() -> list[sa.Column[Any]]:
    return [
        text("rating", "The rating at the start.", key=True),
        number("forecast", "The rate that the model gave at the start."),
        number("realised", "The rate that followed."),
        integer("rating_order", "The rating's place, from 0 for the best."),
        integer("horizon_months", "The length of the period."),
        day("forecast_date", "The period's first trading day, on which the forecast was made."),
        integer("obligors", "The borrowers behind the realised rate."),
        flag("counted", "False if their number is unknown, and credit.assumed_obligors stands in."),
        number("historical", "The first yardstick: the rate of the historical matrix."),
        number("last_rate", "The second: the rate of the last such period before.", null=True),
    ]


credit_backtest = result_table(
    "credit_backtest",
    "Each forecast default rate beside its outcome, with an interval and a traffic light.",
    *_subject(),
    *_forecast_and_outcome(),
    number("lower", "The lower limit of the forecast's interval for the realised rate.", null=True),
    number("upper", "Its upper limit.", null=True),
    number("p_value", "The model's chance of as many defaults or more.", null=True),
    number("surprise", "The outcome as a normal score; positive is more defaults.", null=True),
    text(
        "zone",
        "green; yellow at a p_value of 5% or less; red at 0.1% or less. Null, like the interval, "
        "where the factors' history was too short for any model.",
        null=True,
    ),
    checks={"zone": "zone IN ('green', 'yellow', 'red')"},
)

migration_backtest = result_table(
    "migration_backtest",
    "Forecast rates of upgrade and downgrade beside their outcomes, where a matrix gives them.",
    *_subject(),
    text("move", "upgrade, or downgrade short of default.", key=True),
    *_forecast_and_outcome(),
)

credit_score = result_table(
    "credit_score",
    "Each model's errors beside two yardsticks', over the periods of the last credit.score_years.",
    *_subject(),
    text("move", "default, downgrade or upgrade.", key=True),
    text("rating", "The rating at the start, or all for the ratings together.", key=True),
    integer("periods", "The periods scored: those with a last rate, once there is one."),
    number("brier", "The Brier score over borrowers; lower is better."),
    number("historical_brier", "That of the historical matrix."),
    number("last_rate_brier", "That of the last period's rate.", null=True),
    number("rmse", "The root of the mean squared error of the rate."),
    number("historical_rmse", "That of the historical matrix."),
    number("last_rate_rmse", "That of the last period's rate.", null=True),
    number("bias", "A normal score over the periods; positive is more defaults.", null=True),
    number("bias_p_value", "Its two-sided p-value.", null=True),
)
