"""What is loaded, what is wrong with it, and where the results stand."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from db.queries import status as queries
from db.queries.inputs import coverage
from riskcore.pipeline.engine.inputs import INPUTS
from riskcore.pipeline.engine.staleness import Staleness
from riskcore.pipeline.ingest.quarantine import DataProblems, data_problems
from riskcore.pipeline.workspace.platform import Platform


@dataclass(frozen=True)
class StatusReport:
    coverage: list[tuple[Any, ...]]
    problems: DataProblems
    stale: dict[str, list[date]]
    """For each step, the dates whose results are older than a change to the data that they read."""
    troubles: list[tuple[Any, ...]]
    lights: list[tuple[Any, ...]]


def read_status(platform: Platform) -> StatusReport:
    problems, lights = data_problems(platform), traffic_lights(platform)
    with platform.engine.begin() as connection:
        return StatusReport(
            coverage=coverage(connection, INPUTS.values()),
            problems=problems,
            stale=Staleness(connection).by_step(),
            troubles=queries.troubles(connection),
            lights=lights,
        )


def traffic_lights(platform: Platform) -> list[tuple[Any, ...]]:
    with platform.engine.begin() as connection:
        return queries.traffic_lights(connection, platform.settings.var.official)
