"""The alert on a credit backtest in the red zone."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date

import sqlalchemy as sa

from db.queries.alerts import Alert
from db.queries.credit import backtests_before


def red_credit_zones(connection: sa.Connection, day: date) -> Iterator[Alert]:
    """One for each scale and period, naming its models and ratings.

    Outcomes often arrive months late, so it looks at the last year of each scale's periods,
    however long ago they ended. Older ones, as in a first load of decades, are no news.
    """
    red: dict[tuple[str, date], dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for row in backtests_before(connection, day, years=1):
        if row["zone"] == "red":
            red[row["scale"], row["date"]][row["model"]].append(row["rating"])
    for (scale, end), ratings in red.items():
        listed = "; ".join(f"{model} for {', '.join(ratings[model])}" for model in sorted(ratings))
        message = (
            f"Defaults on the scale {scale} in the period to {end} are in the red zone: {listed}."
        )
        yield Alert("zone", f"credit {end} {scale} {listed}"[:1000], message, day)
