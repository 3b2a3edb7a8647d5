"""The `[airflow]` section of the settings."""

from datetime import date, time
from typing import Self

from pydantic import Field, model_validator

from riskcore.section import Section

SETTINGS_VARIABLE = "_RISKCORE_SETTINGS"
"""Carries a caller's own settings, as JSON, to a DAG that runs in its child process."""


class AirflowSettings(Section):
    """The schedule of the DAGs, and `riskcore airflow`."""

    port: int = Field(
        default=8080, ge=1, le=65535, description="The port of Airflow's pages, on 127.0.0.1."
    )
    parallelism: int = Field(default=4, ge=1, description="Tasks at once on this machine.")
    run_at: time = Field(
        default=time(21),
        description="When a trading day's run starts, in São Paulo. A time before B3's close at "
        "18:00 means the next morning.",
    )
    first_day: date | None = Field(
        default=None,
        description="The first trading day to schedule, such as 2025-03-10. Unset, the schedule "
        "starts from the last run that was due when Airflow first started.",
    )
    last_day: date | None = Field(default=None, description="The last trading day to schedule.")
    download: bool = Field(
        default=False, description="Whether to download the day's files, as `riskcore fetch` does."
    )
    poll_seconds: float = Field(default=300, ge=1, description="How often the inbox is read.")
    grace_minutes: float = Field(
        default=60,
        ge=0,
        description="How long after run_at a run that has its curve waits for the CDI, bond marks "
        "and option premiums, if the previous trading day had them.",
    )
    wait_hours: float = Field(
        default=12,
        ge=0,
        description="How long after run_at a run waits for its curve, before it fails and lets "
        "later days go ahead.",
    )
    least_wait_minutes: float = Field(
        default=15, ge=0, description="How long a run that starts late still waits for its curve."
    )
    revisit_days: int = Field(
        default=35,
        ge=1,
        description="A late or corrected file reruns the dates it alters, up to this many calendar "
        "days before the last one run. Older results raise an alert instead.",
    )
    retries: int = Field(default=2, ge=0, description="Further tries of a task that broke.")
    retry_seconds: float = Field(default=120, ge=0, description="The pause before each of them.")
    task_minutes: float = Field(default=60, gt=0, description="The longest that a task may run.")
    queue_hours: float = Field(
        default=12,
        gt=0,
        description="The longest that a task may wait for a free worker, where there are Celery "
        "workers.",
    )
    log_days: int = Field(
        default=90, ge=0, description="How many days the tasks' logs are kept; 0 keeps them all."
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.run_at.tzinfo:
            raise ValueError("run_at is a time in São Paulo, and takes no offset")
        if self.first_day and self.last_day and self.first_day > self.last_day:
            raise ValueError(f"first_day {self.first_day} is after last_day {self.last_day}")
        return self
