"""The columns of the regulatory report, which its page and its workbook share."""

from reports.language import Language
from reports.table import Column
from reports.verdicts import findings


def _book(_: Language) -> Column:
    return Column("portfolio", _("Book or group"))


def summary(_: Language) -> list[Column]:
    return [
        _book(_),
        Column("days", _("Days in the period"), "integer"),
        Column("period_hypothetical", _("Exceptions, hypothetical"), "integer"),
        Column("period_actual", _("Exceptions, actual"), "integer"),
        Column("unexplained", _("Not yet explained"), "integer"),
        Column("worst_zone", _("Worst zone"), "signal"),
        Column("zone", _("Zone at the end"), "signal"),
        Column("multiplier", _("Multiplier"), "factor"),
        Column("capital", _("Capital"), "money"),
        Column("rwa", "RWA_SENS", "money"),
    ]


def quarters(_: Language) -> list[Column]:
    return [
        Column("date", _("Fixed on"), "date"),
        Column("observations", _("Days tested"), "integer"),
        Column("exceptions_hypothetical", _("Exceptions, hypothetical"), "integer"),
        Column("exceptions_actual", _("Exceptions, actual"), "integer"),
        Column("add_on", _("Add-on"), "factor"),
        Column("multiplier", _("Multiplier"), "factor"),
        Column("applies_from", _("Applies from"), "date"),
        Column("in_force", _("In force"), "flag"),
    ]


def multiplier(_: Language) -> list[Column]:
    return [
        _book(_),
        Column("observations", _("Days tested"), "integer"),
        Column("exceptions_hypothetical", _("Exceptions, hypothetical"), "integer"),
        Column("exceptions_actual", _("Exceptions, actual"), "integer"),
        Column("exceptions", _("Exceptions counted"), "integer"),
        Column("zone", _("Zone"), "signal"),
        Column("base_multiplier", _("Base (a)"), "factor"),
        Column("add_on", _("Add-on (b)"), "factor"),
        Column("qualitative_add_on", _("Qualitative (c)"), "factor"),
        Column("multiplier", _("Multiplier m = a + b + c"), "factor"),
    ]


def charge(_: Language, term: str) -> list[Column]:
    """The term "var" or "stressed"."""
    last, mean, result = "def" if term == "var" else "ghi"
    rule = _("Charge {result} = max({last}, m × {mean})", result=result, last=last, mean=mean)
    return [
        _book(_),
        Column(f"{term}_last", _("Last ({letter})", letter=last), "money"),
        Column(f"{term}_mean", _("Mean ({letter})", letter=mean), "money"),
        Column(f"{term}_days", _("Days in the mean"), "integer"),
        Column("multiplier", _("Multiplier (m)"), "factor"),
        Column(f"{term}_charge", rule, "money"),
    ]


def capital(_: Language) -> list[Column]:
    return [
        _book(_),
        Column("var_charge", _("VaR charge (f)"), "money"),
        Column("stressed_charge", _("Stressed charge (i)"), "money"),
        Column("specific_risk", _("Specific risk (j)"), "money"),
        Column("capital", _("Capital = f + i + j"), "money"),
    ]


def frtb_backtest(_: Language) -> list[Column]:
    return [
        _book(_),
        Column("observations", _("Days tested"), "integer"),
        Column("hypothetical_99", _("99%, hypothetical"), "integer"),
        Column("actual_99", _("99%, actual"), "integer"),
        Column("hypothetical_975", _("97.5%, hypothetical"), "integer"),
        Column("actual_975", _("97.5%, actual"), "integer"),
        Column("zone", _("Zone"), "signal"),
        Column("multiplier", _("Multiplier"), "factor"),
        Column("desk", _("Desk limits"), "signal"),
    ]


def frtb_attribution(_: Language) -> list[Column]:
    return [
        _book(_),
        Column("attribution_days", _("Days"), "integer"),
        Column("spearman", "Spearman", "ratio"),
        Column("kolmogorov_smirnov", "Kolmogorov–Smirnov", "ratio"),
        Column("attribution", _("Zone"), "signal"),
    ]


def tests(_: Language) -> list[Column]:
    return [
        _book(_),
        *(
            Column(f"{name}_p_value_finite", words[0], "p_value")
            for name, words in findings(_).items()
        ),
        Column("verdict", _("All together"), "signal"),
    ]


def exception(_: Language) -> list[Column]:
    return [
        Column("date", _("Date"), "date"),
        _book(_),
        Column("counted_on", _("Counts on"), "word"),
        Column("var", _("VaR"), "money"),
        Column("hypothetical", _("Hypothetical P&L"), "money"),
        Column("actual", _("Actual P&L"), "money"),
        Column("excess", _("Excess"), "money"),
        Column("loss_to_var", _("Loss / VaR"), "factor"),
    ]


def causes(_: Language) -> list[Column]:
    return [
        Column("carry", _("Carry"), "money"),
        Column("level", _("Level"), "money"),
        Column("slope", _("Slope"), "money"),
        Column("curvature", _("Curvature"), "money"),
        Column("spread", _("Spread"), "money"),
        Column("rest", _("Rest"), "money"),
        Column("real_rates", _("Of which real rates"), "money"),
    ]


def register(_: Language) -> list[Column]:
    return [
        *exception(_),
        Column("cause", _("Cause"), "word"),
        Column("copom", _("After Copom"), "flag"),
        *causes(_),
        Column("explanation", _("Explanation"), "prose"),
        Column("author", _("Author")),
        Column("explained_at", _("Recorded at"), "moment"),
    ]


def series(_: Language) -> list[Column]:
    """What a page shows of each day."""
    return [
        Column("date", _("Date"), "date"),
        Column("var", _("VaR"), "money"),
        Column("hypothetical", _("Hypothetical P&L"), "money"),
        Column("actual", _("Actual P&L"), "money"),
        Column("counted_on", _("Exception"), "word"),
        Column("exceptions", _("In 250 days"), "integer"),
        Column("zone", _("Zone"), "signal"),
        Column("multiplier", _("Multiplier"), "factor"),
        Column("capital", _("Capital"), "money"),
    ]


def full_series(_: Language) -> list[Column]:
    return [
        _book(_),
        *series(_),
        Column("var_date", _("VaR made on"), "date"),
        Column("es", _("Expected shortfall"), "money"),
        Column("risk_theoretical", _("Risk-theoretical P&L"), "money"),
        Column("var_last", _("10-day VaR at the close"), "money"),
        Column("stressed_last", _("Stressed VaR at the close"), "money"),
        Column("rwa", "RWA_SENS", "money"),
    ]


def runs(_: Language) -> list[Column]:
    return [
        Column("id", _("Run"), "integer"),
        Column("started_at", _("Started at"), "moment"),
        Column("code_version", _("Code version")),
        Column("first_date", _("From"), "date"),
        Column("last_date", _("To"), "date"),
        Column("results", _("Results"), "integer"),
    ]


def files(_: Language) -> list[Column]:
    return [
        Column("name", _("File")),
        Column("first_date", _("From"), "date"),
        Column("last_date", _("To"), "date"),
        Column("rows", _("Rows"), "integer"),
        Column("bytes", "Bytes", "integer"),
        Column("loaded_at", _("Loaded at"), "moment"),
        Column("sha256", "SHA-256", "code"),
    ]
