"""What the reports show of the books and the groups."""

from dataclasses import dataclass
from datetime import date

import sqlalchemy as sa

from db.bulk import Record, records
from db.queries.exception_rule import ON_ACTUAL, ON_HYPOTHETICAL
from db.queries.var_history import Prefix

_BOOK = "portfolio = ANY(%(only)s)"

# A day's VaR was made at the close before, or across a gap at the last one that has a curve.
_DAYS = f"""
    SELECT p.end_date AS date, p.date AS var_date, portfolio, v.var, v.es, p.hypothetical,
           p.actual, p.risk_theoretical, v.status = 'failed' AS var_failed,
           {ON_HYPOTHETICAL} AS on_hypothetical, {ON_ACTUAL} AS on_actual
    FROM risk.{{prefix}}pnl p JOIN risk.{{prefix}}var v USING (date, portfolio, horizon)
    WHERE horizon = 1 AND v.level = 0.99 AND v.model = %(model)s AND v.status <> 'skipped'
      AND p.end_date BETWEEN %(first)s AND %(last)s AND {_BOOK}
      AND p.date BETWEEN %(since)s AND %(last)s AND v.date BETWEEN %(since)s AND %(last)s
"""


def models_run(connection: sa.Connection, day: date) -> list[str]:
    """The models that attempted a VaR on the date, those with the longest record first."""
    rows = records(
        connection,
        """
        SELECT model FROM risk.var v LEFT JOIN risk.traffic_light t USING (date, portfolio, model)
        WHERE date = %(day)s AND v.status <> 'skipped' GROUP BY model
        ORDER BY max(t.observations) DESC NULLS LAST, model = 'hs250' DESC, model
        """,
        day=day,
    )
    return [row["model"] for row in rows]


def book_names(connection: sa.Connection, day: date) -> list[str]:
    query = "SELECT DISTINCT portfolio FROM risk.position WHERE date <= %(day)s"
    return [row["portfolio"] for row in records(connection, query, day=day)]


def members(connection: sa.Connection, day: date) -> list[Record]:
    return records(connection, "SELECT * FROM risk.group_member WHERE date = %(day)s", day=day)


def quarters(connection: sa.Connection, first: date, last: date) -> list[Record]:
    """The firm's multipliers from the one in force on `first` to the last one fixed by `last`."""
    return records(
        connection,
        """
        SELECT * FROM risk.quarter_multiplier
        WHERE date <= %(last)s AND applies_from + interval '3 months' >= %(first)s ORDER BY date
        """,
        first=first,
        last=last,
    )


def firm_var(connection: sa.Connection, day: date) -> Record | None:
    query = "SELECT * FROM risk.firm_var WHERE date = %(day)s AND horizon = 1 AND level = 0.99"
    return next(iter(records(connection, query, day=day)), None)


@dataclass(frozen=True)
class Books:
    """The books named, or with a `prefix` the groups named, under one model."""

    connection: sa.Connection
    model: str
    only: list[str]
    prefix: Prefix = ""

    def on(self, view: str, day: date, order: str = "portfolio") -> list[Record]:
        """A view's rows for the date, under every model."""
        query = f"SELECT * FROM risk.{self.prefix}{view} WHERE date = %(day)s AND {_BOOK}"
        return self._read(f"{query} ORDER BY {order}", day=day)

    def latest(self, view: str, first: date, last: date) -> date | None:
        """The last date in the range for which a view has rows."""
        query = (
            f"SELECT date FROM risk.{self.prefix}{view} "
            f"WHERE date BETWEEN %(first)s AND %(last)s AND {_BOOK} ORDER BY date DESC LIMIT 1"
        )
        return next((row["date"] for row in self._read(query, first=first, last=last)), None)

    def standing(self, day: date) -> list[Record]:
        """Each book's 1-day 99% VaR, traffic light and joint verdict."""
        rows = self._read(
            f"""
            SELECT DISTINCT ON (book) t.*, v.portfolio AS book, v.var, v.es, v.status,
                   v.detail AS var_detail, t.status AS capital_status, b.verdict
            FROM risk.{self.prefix}var v
            LEFT JOIN risk.{self.prefix}traffic_light t USING (date, portfolio, model)
            LEFT JOIN risk.{self.prefix}backtest b USING (date, portfolio, model, horizon, level)
            WHERE date = %(day)s AND model = %(model)s AND horizon = 1 AND level = 0.99 AND {_BOOK}
            ORDER BY book, abs(b.window_days - 250), b.window_days
            """,
            day=day,
        )
        return [{**row, "portfolio": row["book"]} for row in rows]

    def tests(self, day: date) -> list[Record]:
        """Each book's tests of its 1-day 99% VaR, on the window nearest to a year."""
        return self._read(
            f"""
            SELECT DISTINCT ON (portfolio) * FROM risk.{self.prefix}backtest
            WHERE date = %(day)s AND model = %(model)s AND horizon = 1 AND level = 0.99 AND {_BOOK}
            ORDER BY portfolio, abs(window_days - 250), window_days
            """,
            day=day,
        )

    def contributions(self, day: date) -> list[Record]:
        """Each position's or member's part of the 1-day 99% VaR, the largest first."""
        parts = "instrument AS part, false AS part_is_group FROM risk.position_var"
        if self.prefix:
            parts = "member AS part, member_is_group AS part_is_group FROM risk.group_contribution"
        return self._read(
            f"SELECT *, {parts} WHERE date = %(day)s AND model = %(model)s AND horizon = 1 "
            f"AND level = 0.99 AND {_BOOK} ORDER BY abs(var_contribution) DESC, part",
            day=day,
        )

    def rwa_sens(self, view: str, first: date, last: date) -> list[Record]:
        return self._read(
            f"SELECT * FROM risk.{view} WHERE date BETWEEN %(first)s AND %(last)s "
            f"AND is_group = %(is_group)s AND {_BOOK} ORDER BY date",
            first=first,
            last=last,
            is_group=bool(self.prefix),
        )

    def lights(self, first: date, last: date) -> list[Record]:
        return self._read(
            f"""
            SELECT date, portfolio, observations, exceptions, zone, multiplier, capital, var_last,
                   stressed_last, yellow_from, red_from
            FROM risk.{self.prefix}traffic_light
            WHERE date BETWEEN %(first)s AND %(last)s AND model = %(model)s AND {_BOOK}
            ORDER BY date, portfolio
            """,
            first=first,
            last=last,
        )

    def days(self, first: date, last: date) -> list[Record]:
        """The 1-day P&L that ended in the range, each beside the 99% VaR made for it."""
        return self._in_range(f"{self._days} ORDER BY 1, portfolio", first, last)

    def register(self, first: date, last: date, official: bool) -> list[Record]:
        """The exceptions with their P&L by cause and their explanation.

        Only the official model's are stored. Another model's are the days that `days` marks.
        """
        stored = f"""
            SELECT * FROM risk.{self.prefix}var_exception
            WHERE date BETWEEN %(first)s AND %(last)s AND {_BOOK}
        """
        marked = f"""
            SELECT *, CASE WHEN var_failed THEN 'var_failed' ELSE 'loss' END AS cause,
                   -least(hypothetical, actual) - var AS excess,
                   CASE WHEN var > 0 THEN -least(hypothetical, actual) / var END AS loss_to_var
            FROM ({self._days}) days WHERE on_hypothetical OR on_actual
        """
        return self._in_range(
            f"""
            SELECT e.*, s.carry, s.level, s.slope, s.curvature, s.spread, s.rest,
                   s.real_rate + s.inflation AS real_rates,
                   x.explanation, x.author, x.valid_from AS explained_at
            FROM ({stored if official else marked}) e
            LEFT JOIN risk.{self.prefix}pnl_split s
                ON (s.date, s.portfolio) = (e.var_date, e.portfolio)
            LEFT JOIN risk.{self.prefix}exception_explanation x
                ON (x.date, x.portfolio) = (e.date, e.portfolio)
            ORDER BY e.date, e.portfolio
            """,
            first,
            last,
        )

    @property
    def _days(self) -> str:
        return _DAYS.format(prefix=self.prefix)

    def _in_range(self, query: str, first: date, last: date) -> list[Record]:
        """`since` is the close before the range, which lets the indexes on `date` be used."""
        before = self._read(
            f"SELECT date FROM risk.{self.prefix}pnl "
            "WHERE date < %(first)s ORDER BY date DESC LIMIT 1",
            first=first,
        )
        return self._read(
            query, since=before[0]["date"] if before else first, first=first, last=last
        )

    def _read(self, query: str, **parameters: object) -> list[Record]:
        return records(self.connection, query, model=self.model, only=self.only, **parameters)
