"""`riskcore.toml`: its sections, its validation and the commented file that a new home gets."""

import difflib
import json
import textwrap
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from pydantic import BaseModel, Field, ValidationError

from riskcore.backtest.settings import BacktestSettings, CapitalSettings
from riskcore.capital.settings import GroupSettings, RwaSensSettings
from riskcore.credit.settings import CreditSettings
from riskcore.errors import RiskcoreError
from riskcore.feeds.settings import CheckSettings, FetchSettings, InboxSettings
from riskcore.market.option_settings import OptionSettings
from riskcore.market.settings import MarketSettings
from riskcore.models.settings import ModelSettings
from riskcore.pipeline.workspace.airflow_settings import AirflowSettings
from riskcore.pipeline.workspace.alert_settings import AlertSettings
from riskcore.pipeline.workspace.report_settings import ReportSettings
from riskcore.section import Section
from riskcore.var.challengers.settings import ChallengerSettings
from riskcore.var.settings import StressSettings, VarSettings


class DatabaseSettings(Section):
    """The embedded server and the analysts' login."""

    port: int = Field(
        default=0, ge=0, le=65535, description="The embedded server's port; 0 picks a free one."
    )
    analyst_timeout_seconds: int = Field(
        default=60, ge=1, description="The longest that an analyst's query may run."
    )


class RunSettings(Section):
    """What `riskcore run` and the DAGs compute."""

    models: tuple[str, ...] = Field(
        default=(), description="The models to run when --models is not given; empty means all."
    )
    workers: int = Field(
        default=0,
        ge=0,
        description="Processes that share a replay's months, or a date's books; 0 uses every core.",
    )


class Settings(Section):
    database: DatabaseSettings = DatabaseSettings()
    run: RunSettings = RunSettings()
    market: MarketSettings = MarketSettings()
    options: OptionSettings = OptionSettings()
    term_structure: ModelSettings = ModelSettings()
    var: VarSettings = VarSettings()
    challengers: ChallengerSettings = ChallengerSettings()
    stress: StressSettings = StressSettings()
    backtest: BacktestSettings = BacktestSettings()
    capital: CapitalSettings = CapitalSettings()
    groups: GroupSettings = GroupSettings()
    rwa_sens: RwaSensSettings = RwaSensSettings()
    credit: CreditSettings = CreditSettings()
    airflow: AirflowSettings = AirflowSettings()
    alerts: AlertSettings = AlertSettings()
    checks: CheckSettings = CheckSettings()
    inbox: InboxSettings = InboxSettings()
    fetch: FetchSettings = FetchSettings()
    report: ReportSettings = ReportSettings()

    def record(self) -> dict[str, Any]:
        """What is stored with a run.

        A notifier's options or a download address may hold a secret, and no result reads them.
        """
        return self.model_dump(mode="json", exclude={"database", "airflow", "alerts", "fetch"})

    def as_recorded(self, record: Mapping[str, Any]) -> "Settings":
        """The settings of an earlier run, on today's calendars and curve."""
        return Settings.model_validate(
            {**self.model_dump(mode="json"), **record, "market": self.market}
        )


def read_settings(path: Path) -> Settings:
    """The settings in `path`, or the defaults if there is no such file."""
    try:
        text = path.read_text("utf-8-sig") if path.exists() else ""
        return Settings.model_validate(tomllib.loads(text))
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise RiskcoreError(f"{path}: {error}.") from None
    except ValidationError as error:
        fault = error.errors()[0]
        key = ".".join(map(str, fault["loc"]))
        if fault["type"] == "extra_forbidden":
            close = difflib.get_close_matches(key, list(_keys(Settings())), n=1)
            hint = f" (did you mean {close[0]}?)" if close else ""
            raise RiskcoreError(f"{path}: {key} is not a setting{hint}.") from None
        cause = fault["msg"].removeprefix("Value error, ")
        found = "" if isinstance(fault["input"], dict) else f" = {fault['input']!r}"
        raise RiskcoreError(f"{path}: {key}{found}: {cause}.") from None


def template() -> str:
    """Every setting at its default, commented out, so that a release can improve a default."""
    title = "# riskcore's settings, each at its default. To change one, remove the # before it."
    return "\n".join([title, *_describe(Settings(), "")]) + "\n"


def _keys(section: BaseModel, prefix: str = "") -> Iterator[str]:
    for name, value in section:
        yield prefix + name
        if isinstance(value, BaseModel):
            yield from _keys(value, f"{prefix}{name}.")


def _describe(section: BaseModel, prefix: str) -> Iterator[str]:
    plain = section.model_dump(mode="json")
    for name, value in section:
        if not isinstance(value, BaseModel):
            yield from _comment(type(section).model_fields[name].description)
            if value is not None:
                yield f"# {name} = {_toml(plain[name])}"
            else:
                yield f"## {name} is not set by default."
    for name, value in section:
        if isinstance(value, BaseModel):
            yield f"\n[{prefix}{name}]"
            yield from _comment(type(section).model_fields[name].description or value.__doc__)
            yield from _describe(value, f"{prefix}{name}.")


def _comment(words: str | None) -> list[str]:
    return [f"## {line}" for line in textwrap.wrap(" ".join((words or "").split()), 96)]


def _toml(value: object) -> str:
    if isinstance(value, dict):
        pairs = (f"{json.dumps(k)} = {_toml(v)}" for k, v in value.items() if v is not None)
        return "{" + ", ".join(pairs) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_toml, value)) + "]"
    return json.dumps(value, ensure_ascii=False)
