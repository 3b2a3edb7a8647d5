"""Numbers as people write them: either decimal mark, grouping, currency, percent and brackets."""

import math
import re
from collections.abc import Iterable

from riskcore.feeds.options import DecimalMark
from riskcore.feeds.sheets import Cell, Number

MARKS: tuple[DecimalMark, ...] = ("point", "comma")
BLANKS = frozenset(
    {"", ".", "-", "--", "–", "—", "na", "n/a", "#n/a", "n/d", "#n/d", "nd", "nan", "null", "none"}
    | {"#n/a n/a"}  # Bloomberg's
)

_CURRENCY = re.compile(r"(?:R|US)?\$|BRL|USD", re.I)
_PERCENT = re.compile(r"\s*%\s*(?:a\.?\s?a\.?|p\.?a\.?)?$", re.I)
_SPACING = re.compile(r"(?<=\d)[\s'’](?=\d{3}(?!\d))")
_EXPONENT = r"(?:[eE][-+]?\d{1,3})?"
_GRAMMAR = {
    "point": re.compile(rf"[1-9]\d{{0,2}}(?:,\d{{3}})+(?:\.\d*)?|(?:\d+\.?\d*|\.\d+){_EXPONENT}"),
    "comma": re.compile(rf"[1-9]\d{{0,2}}(?:\.\d{{3}})+(?:,\d*)?|(?:\d+,?\d*|,\d+){_EXPONENT}"),
}
_PLAIN = re.compile(r"-?\d{1,20}(?:\.\d{1,30})?")
_LONGEST = 80


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and len(cell) < 9 and cell.casefold() in BLANKS


def parse_number(cell: Cell, mark: DecimalMark) -> Number | None:
    """The finite number that `cell` is with this decimal mark, or None."""
    if isinstance(cell, Number):
        return cell if math.isfinite(cell.value) else None
    if mark == "point" and _PLAIN.fullmatch(cell):
        return Number(float(cell))
    if len(cell) > _LONGEST:
        return None
    text = _CURRENCY.sub("", cell.replace("−", "-").replace("–", "-"), count=1).strip()
    negative = text.startswith("(") and text.endswith(")")
    text, percent = _PERCENT.subn("", text[1:-1].strip() if negative else text)
    if not negative and text.startswith(("-", "+")):
        negative, text = text[0] == "-", text[1:]
    elif not negative and text.endswith("-"):
        negative, text = True, text[:-1]
    text = _SPACING.sub("", text.strip())
    if not _GRAMMAR[mark].fullmatch(text):
        return None
    digits = text.replace(",", "") if mark == "point" else text.replace(".", "").replace(",", ".")
    value = float(digits)
    return Number(-value if negative else value, bool(percent)) if math.isfinite(value) else None


def proof_of_mark(cells: Iterable[Cell]) -> dict[DecimalMark, Cell]:
    """For each decimal mark, the first cell that is a number with that mark only."""
    proofs: dict[DecimalMark, Cell] = {}
    for cell in cells:
        if isinstance(cell, str) and ("," in cell or "." in cell):
            if "point" in proofs and _PLAIN.fullmatch(cell):
                continue
            valid = [mark for mark in MARKS if parse_number(cell, mark)]
            if len(valid) == 1:
                proofs.setdefault(valid[0], cell)
    return proofs


def is_ambiguous(cell: Cell) -> bool:
    """Whether `cell` is two different numbers, as `1.234` is."""
    point, comma = (parse_number(cell, mark) for mark in MARKS)
    return bool(point and comma and point != comma)
