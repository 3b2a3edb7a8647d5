"""What raises an alert. Each is stored once, however often its date is run."""

import logging
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import UTC, date, datetime, timedelta

import sqlalchemy as sa

from db.queries import alerts as stored
from db.queries.alerts import Alert
from db.queries.var_history import Prefix
from riskcore.pipeline.airflow.credit_alerts import red_credit_zones
from riskcore.pipeline.workspace.platform import Platform
from riskcore.pipeline.workspace.settings import Settings

log = logging.getLogger("riskcore")

_SEVERITY = {None: 0, "short": 0, "green": 0, "yellow": 1, "red": 2}
_NEWS_FOR = timedelta(days=7)
"""An alert older than this is no longer sent, so that a new notifier gets no flood."""


def store(platform: Platform, raised: Iterable[Alert]) -> None:
    with platform.engine.begin() as connection:
        for alert in raised:
            if stored.add(connection, alert):
                log.warning("Alert: %s", alert.message)


def deliver(platform: Platform, send: Callable[[Alert], bool]) -> None:
    """Offer each unsent alert to `send`, oldest first. One that it declines waits for next time."""
    number = 0
    while True:
        with platform.engine.begin() as connection:
            if (claimed := stored.claim_unsent(connection, number, _NEWS_FOR)) is None:
                return
            number, alert = claimed
            if send(alert):
                stored.mark_sent(connection, number)


def check_results(platform: Platform, day: date) -> None:
    """Alert on the official model's zones that turned worse and on the limits that it passed."""
    with platform.engine.connect() as connection:
        raised = [
            *_worse_zones(connection, platform.settings, day, "group_"),
            *_worse_zones(connection, platform.settings, day, ""),
            *_passed_limits(connection, platform.settings, day),
            *red_credit_zones(connection, day),
        ]
    store(platform, raised)


def check_quarantine(platform: Platform) -> None:
    with platform.engine.connect() as connection:
        held = stored.held(connection, _NEWS_FOR)
    store(
        platform,
        (
            Alert("input", f"held {n}", f"In quarantine as {n}: {kind} of {day}: {reason}", day)
            for n, kind, day, reason in held
        ),
    )


def lacking_inputs(platform: Platform, day: date, names: Sequence[str]) -> None:
    listed = ", ".join(names)
    message = f"{day} goes ahead without its {listed}, and will be run again on their arrival."
    store(platform, [Alert("input", f"lacking {day}", message, day)])


def invalid_settings(platform: Platform, fault: str) -> None:
    message = f"{fault} The DAGs go on with the last valid settings."
    store(platform, [Alert("input", f"settings {datetime.now(UTC).date()} {fault[:500]}", message)])


def failures_on(platform: Platform, day: date) -> list[str]:
    """The messages of the day's failed runs, oldest first."""
    with platform.engine.connect() as connection:
        return [message for on, message in stored.failed_runs(connection) if on == day]


def _worse_zones(
    connection: sa.Connection, settings: Settings, day: date, prefix: Prefix
) -> Iterator[Alert]:
    model = settings.var.official
    for portfolio, zone, exceptions, days, before in stored.zones(connection, prefix, day, model):
        if _SEVERITY[zone] > _SEVERITY[before]:
            subject = f"The group {portfolio}" if prefix else portfolio
            message = (
                f"{subject} entered the {zone} zone on {day}: {exceptions} exceptions of "
                f"{model} in {days} days."
            )
            yield Alert(
                "zone", f"{prefix}{day} {model} {zone} {portfolio}", message, day, portfolio
            )


def _passed_limits(connection: sa.Connection, settings: Settings, day: date) -> Iterator[Alert]:
    model = settings.var.official
    # A name that is both a group's and a book's means the book.
    figures = stored.var_figures(connection, "group_", day, model)
    figures |= stored.var_figures(connection, "", day, model)
    for rule in settings.alerts.var_limits:
        name = f"{rule.horizon}-day {100 * rule.level:g}% {model} VaR of {rule.portfolio}"
        figure = figures.get((rule.portfolio, rule.horizon, rule.level))
        if figure is None:  # a misspelt book must not look like one within its limit
            key = f"unchecked {day:%Y-%m} {name}"
            message = f"There is no {name} on {day}, so its limit was not checked."
        elif figure > rule.limit:
            key = f"{day} {rule.limit} {name}"
            message = f"The {name} is {figure:,.2f} on {day}, above its limit of {rule.limit:,.2f}."
        else:
            continue
        yield Alert("var_limit", key, message, day, rule.portfolio)
