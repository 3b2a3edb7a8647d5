"""The statistical backtests in plain words."""

from collections.abc import Iterator

from db.bulk import Record
from reports.language import Language
from reports.table import Column, Table

WINDOW = 250
"""The trading days of a full backtest."""


def findings(_: Language) -> dict[str, tuple[str, str, str]]:
    """Each test's name, and what it means when it passes and when it rejects."""
    return {
        "kupiec": (
            "Kupiec",
            _("The number of exceptions fits a 99% VaR."),
            _("Too many exceptions: the VaR is too low."),
        ),
        "independence": (
            "Christoffersen",
            _("No sign that one exception brings another."),
            _("Exceptions come on consecutive days."),
        ),
        "conditional_coverage": (
            _("Conditional coverage"),
            _("Their number and spacing fit together."),
            _("Their number or spacing is wrong."),
        ),
        "ljung_box": (
            "Ljung–Box",
            _("No sign of clusters within ten days."),
            _("Exceptions cluster within ten days."),
        ),
        "dq": (
            _("Dynamic quantile"),
            _("No sign that exceptions can be foreseen."),
            _("Past exceptions or the VaR foretell new ones."),
        ),
        "duration": (
            _("Duration"),
            _("The waits between exceptions look random."),
            _("The waits between exceptions are not random."),
        ),
        "vqr": (
            _("Quantile regression"),
            _("The VaR tracks the 99% quantile of losses."),
            _("The VaR strays from the 99% quantile of losses."),
        ),
        "expected_shortfall": (
            _("Expected shortfall"),
            _("Losses beyond the VaR fit the ES."),
            _("Losses beyond the VaR do not fit the ES."),
        ),
    }


def joint_verdict(row: Record) -> str | None:
    """A pass on under 250 days says little, so like the zone it is not shown as one."""
    verdict: str | None = row.get("verdict")
    return "short" if verdict == "passed" and (row["observations"] or 0) < WINDOW else verdict


def verdicts(_: Language, backtest: Record | None) -> Table:
    """A row of risk.backtest, one line a test."""
    columns = [
        Column("verdict", _("Verdict"), "signal"),
        Column("finding", _("Finding"), "prose"),
        Column("test", _("Test")),
        Column("p_value", _("p-value"), "p_value"),
    ]
    return Table(columns, list(_rows(_, backtest)) if backtest else [])


def _rows(_: Language, backtest: Record) -> Iterator[Record]:
    for name, (title, passed, rejected) in findings(_).items():
        if (verdict := backtest[f"{name}_verdict"]) is None:
            continue
        if name == "kupiec" and backtest["exceptions"] < backtest["kupiec_low"]:
            rejected = _("Too few exceptions: the VaR is too high.")
        reason = _.reason(backtest[f"{name}_detail"] or "")
        finding = {"passed": passed, "rejected": rejected}.get(verdict, _sentence(reason))
        p_value = backtest[f"{name}_p_value_finite"]
        yield {"verdict": verdict, "finding": finding, "test": title, "p_value": p_value}
    for name, result in (backtest["other_tests"] or {}).items():
        yield {"verdict": result["verdict"], "test": name, "p_value": result["p_value_finite"]}


def _sentence(reason: str) -> str:
    return f"{reason[:1].upper()}{reason[1:]}." if reason else ""
