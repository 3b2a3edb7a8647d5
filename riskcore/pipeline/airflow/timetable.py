"""A run for each of B3's trading days. Airflow finds it by the `airflow.plugins` entry point."""

from datetime import date, time, timedelta
from typing import Any

import pendulum
from airflow.plugins_manager import AirflowPlugin
from airflow.timetables.base import DagRunInfo, DataInterval, TimeRestriction, Timetable
from airflow.utils.types import DagRunType

from riskcore.market.holidays import SAO_PAULO
from riskcore.market.settings import MarketSettings
from riskcore.pipeline.airflow import dates
from riskcore.pipeline.workspace.airflow_settings import AirflowSettings

EPOCH = pendulum.datetime(1990, 1, 1, tz=SAO_PAULO.key)
"""The `start_date` of a DAG on this timetable. Airflow gives a manual run no tasks if it is dated
before the start, so the first day to schedule is the timetable's business instead."""


class B3Timetable(Timetable):
    """Each trading day, or with `quarterly` the first one of each quarter.

    A run's logical date is the midnight that begins its day in São Paulo, so a range of bare dates
    includes both of its ends.
    """

    def __init__(
        self, market: MarketSettings, schedule: AirflowSettings, quarterly: bool = False
    ) -> None:
        self._market, self._schedule, self._quarterly = market, schedule, quarterly
        self._calendar = dates.trading_calendar(market)
        self.description = f"{self.summary}, at {schedule.run_at:%H:%M} in São Paulo"

    @property
    def summary(self) -> str:
        return "First B3 trading day of a quarter" if self._quarterly else "B3 trading days"

    def serialize(self) -> dict[str, Any]:
        return {
            "market": self._market.model_dump(mode="json", include={"holidays"}),
            "schedule": self._schedule.model_dump(
                mode="json", include={"run_at", "first_day", "last_day"}
            ),
            "quarterly": self._quarterly,
        }

    @classmethod
    def deserialize(cls, data: dict[str, Any]) -> Timetable:
        return cls(
            MarketSettings(**data["market"]), AirflowSettings(**data["schedule"]), data["quarterly"]
        )

    def infer_manual_data_interval(self, *, run_after: pendulum.DateTime) -> DataInterval:
        return self._interval(self._calendar.preceding(dates.date_of(run_after)))

    def next_dagrun_info(
        self, *, last_automated_data_interval: DataInterval | None, restriction: TimeRestriction
    ) -> DagRunInfo | None:
        firsts, lasts = [], [restriction.latest and dates.date_of(restriction.latest)]
        if last_automated_data_interval:
            firsts.append(dates.date_of(last_automated_data_interval.start) + timedelta(1))
        if restriction.earliest and restriction.earliest > EPOCH:  # a backfill names its own range
            firsts.append(dates.date_of(restriction.earliest))
        else:
            firsts += filter(None, [self._schedule.first_day])
            lasts.append(self._schedule.last_day)
        if not firsts or not restriction.catchup:
            firsts.append(dates.last_due(self._calendar, pendulum.now(), self._schedule.run_at))
        day = self._on_or_after(max(firsts))
        if any(last and day > last for last in lasts):
            return None
        interval = self._interval(day)
        return DagRunInfo.interval(interval.start, interval.end)

    def generate_run_id(
        self,
        *,
        run_type: DagRunType,
        run_after: pendulum.DateTime,
        data_interval: DataInterval | None,
        **extra: Any,
    ) -> str:
        """In São Paulo's time: in UTC, Monday evening's run would bear Tuesday's date."""
        return run_type.generate_run_id(suffix=run_after.astimezone(SAO_PAULO).isoformat())

    def _on_or_after(self, day: date) -> date:
        if not self._quarterly:
            return self._calendar.following(day)
        first, last = dates.quarter_of(day)
        opening = self._calendar.following(first)
        return opening if opening >= day else self._calendar.following(last + timedelta(1))

    def _interval(self, day: date) -> DataInterval:
        start = pendulum.DateTime.combine(day, time(), SAO_PAULO)
        end = pendulum.instance(dates.due_at(day, self._schedule.run_at))
        return DataInterval(start.in_timezone("UTC"), end.in_timezone("UTC"))


class RiskcorePlugin(AirflowPlugin):
    name = "riskcore"
    timetables = [B3Timetable]  # noqa: RUF012  (Airflow declares it as an instance variable)
