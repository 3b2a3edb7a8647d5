"""What the header of a VaR or ES column says: its level, its horizon, its unit and its model."""

import re
from dataclasses import dataclass

from riskcore.feeds.text import folded, key, spaced

_VAR = re.compile(r"(^|_|\d)(var|value_at_risk|valor_em_risco)($|_|\d)|^alpha_\d")
_ES = re.compile(r"(^|_|\d)(es|cvar|c_var|tvar|etl|expected_shortfall|shortfall)($|_|\d)")
_DESCRIBES = re.compile(
    r"(^|_)(level|horizon|date|modelo?($|_name)|breach|exce(ption|cao|ed)|hit|limit|nivel|viola|"
    r"estouro|conf(idence|ianca)$|utiliza|usage|consumo)"
)
# In Portuguese "Var." also stands for "variação", a change.
_CHANGE = re.compile(r"var_(pct_)?(d[aeo]_)?(cota|pl|patrimonio|preco|pu|cdi|ibov[a-z]*)(_|$)")
_ABBREVIATED = re.compile(r"\b(Var|var|VAR)\.(?!\d)|^(Var|var) ?\(?%\)?$")
_NUMBER = re.compile(r"([a-z]*)([^a-z\d]*)(\d+(?:[.,]\d+)?)(\s*%|_?pct|(?=[a-z])\w)?")
_USUAL_LEVELS = {"95": 95, "975": 97.5, "97.5": 97.5, "99": 99, "995": 99.5, "99.5": 99.5} | {
    "999": 99.9,
    "99.9": 99.9,
}
_MEASURES = ("var", "es", "cvar", "alpha", "risk", "risco", "shortfall")
_NOT_OF_THE_MODEL = re.compile(
    r"expected_shortfall|value_at_risk|valor_em_risco|"
    r"(?<![a-z])(c?var|tvar|es|etl|shortfall|alpha|pct|r|brl)(?![a-z])"
)


@dataclass(frozen=True)
class VarHeader:
    level: float | None
    horizon: int | None
    is_percent: bool
    """Whether it is in percent of the book's value, and so goes with a return."""
    model: str
    """The words that remain, by which an ES finds its VaR."""


def names_var(header: str) -> bool:
    words = key(_words(header))
    is_other = _DESCRIBES.search(words) or _CHANGE.match(words) or _ES.search(words)
    return bool(_VAR.search(words)) and not is_other


def names_es(header: str) -> bool:
    words = key(_words(header))
    return bool(_ES.search(words)) and not _DESCRIBES.search(words)


def may_be_a_change(header: str) -> bool:
    """Whether it is spelt as "variação" is cut short: `Var. dia`, `Var%`."""
    return bool(_ABBREVIATED.search(header)) and parse_header(header).level is None


def parse_header(header: str) -> VarHeader:
    """`VaR_99`, `VaR 97,5%`, `var_0.99` and `alpha(1%)` have levels; `var_rolling90` has none."""
    text = re.sub(r"(?<!\d)(97|99)_([59])(?!\d)", r"\1.\2", folded(_words(header)))
    level = horizon = None
    rest, follows_measure = text, False
    for match in _NUMBER.finditer(text):
        word, _, digits, suffix = match.groups("")
        follows_measure = word in _MEASURES or (follows_measure and not word)
        is_percent = suffix.strip(" _") in ("%", "pct")
        if suffix == "d" and digits in ("1", "5", "10") and follows_measure:
            horizon = int(digits)
        elif level is None and (is_percent or not suffix) and word not in ("lambda", "decay"):
            level = _level(digits.replace(",", "."), is_percent, follows_measure, word)
            if level is None:
                continue
        else:
            continue
        rest = rest.replace(digits + suffix, " ", 1)
    in_percent = bool(re.search(r"(^|_)(pct|percent(ual)?)(_|$)", key(rest)))
    return VarHeader(level, horizon, in_percent, key(_NOT_OF_THE_MODEL.sub("", key(rest))))


def _words(header: str) -> str:
    """`VaRHistorico` is two words, and `VaR` one."""
    return spaced(re.sub(r"[CT]?Va ?R", lambda word: word[0].replace(" ", "").title(), header))


def _level(digits: str, is_percent: bool, follows_measure: bool, word: str) -> float | None:
    """A confidence level, which may be written as its tail: 1% for 99%."""
    number = float(digits)
    if is_percent:
        percent = number
    elif digits in _USUAL_LEVELS:
        percent = _USUAL_LEVELS[digits]
    elif digits.startswith("0.") and (follows_measure or word != "ewma"):
        percent = 100 * number
    elif follows_measure and digits in ("90", "98", "01", "05", "2.5"):
        percent = number
    else:
        return None
    percent = 100 - percent if 0 < percent <= 10 else percent
    return round(percent / 100, 10) if 80 <= percent <= 99.999 else None
