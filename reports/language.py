"""Words, numbers and dates in English or Brazilian Portuguese.

The reports are written in English, and the files in `words/` map each phrase to Portuguese.
"""

import re
import tomllib
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, datetime
from functools import cache
from importlib.resources import files
from string import Formatter
from typing import Any
from zoneinfo import ZoneInfo

_SAO_PAULO = ZoneInfo("America/Sao_Paulo")
_NUMBER = re.compile(r"-?[\d,]+(\.\d+)?")
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_COMMA_FOR_POINT = str.maketrans(".,", ",.")

ReasonFinder = Callable[[str], Mapping[str, Any] | None]
"""Gives the `code` and `values` behind a stored text, if it has them."""


@dataclass(frozen=True, eq=False)
class Language:
    tag: str
    phrases: dict[str, str]
    reasons: dict[str, str]
    """The wording of each reason's code. English has none, since it is stored."""
    uncoded_reasons: dict[re.Pattern[str], str]
    marks: dict[int, int]
    """Turns the English decimal and group marks into this language's."""
    date_format: str
    sheet_date_format: str
    months: tuple[str, ...]
    coded_reason: ReasonFinder = lambda text: None

    def __call__(self, phrase: str, /, **values: object) -> str:
        """A phrase of the report, with its {fields} filled in."""
        return self.word(phrase).format(**values)

    def word(self, stored: str) -> str:
        """A stored word in this language, or as it is if it is unknown."""
        return self.phrases.get(stored, stored)

    def knowing(self, titles: Mapping[str, str], coded_reason: ReasonFinder) -> "Language":
        """This language with the inputs' English `titles`, and a way to look reasons up."""
        capitalised = {name: title[0].upper() + title[1:] for name, title in titles.items()}
        return replace(self, phrases=capitalised | self.phrases, coded_reason=coded_reason)

    def reason(self, stored: str) -> str:
        """A stored reason in this language, from its code and values.

        One that was stored with no code is matched clause by clause against the wording of schema
        0001. An unknown clause stays in English.
        """
        if not self.reasons:
            return stored
        if coded := self.coded_reason(stored):
            with suppress(KeyError):  # a code that a later release stored
                return self._coded(coded)
        return "".join(map(self._clause, re.split("(: |; )", stored)))

    def _coded(self, reason: Mapping[str, Any]) -> str:
        if reason["code"] == "all_of":
            return "; ".join(self._value("reason", v, "") for v in reason["values"]["reasons"])
        return "".join(
            words + (self._value(name, reason["values"][name], style or "") if name else "")
            for words, name, style, _ in Formatter().parse(self.reasons[reason["code"]])
        )

    def _value(self, name: str, value: object, style: str) -> str:
        match value:
            case {"date": str(day)}:
                return self.date(date.fromisoformat(day))
            case dict():
                return self._coded(value)
            case list():
                return ", ".join(self._value(name, item, style) for item in value)
            case int() | float():
                return format(value, style).translate(self.marks)
        return self.reason(str(value)) if name == "reason" else str(value)

    def _clause(self, clause: str) -> str:
        for pattern, translation in self.uncoded_reasons.items():
            if match := pattern.fullmatch(clause):
                return translation.format(*map(self._blank, match.groups()))
        return clause

    def _blank(self, text: str) -> str:
        with suppress(ValueError):
            if _ISO_DATE.fullmatch(text):
                return self.date(date.fromisoformat(text))
        return text.translate(self.marks) if _NUMBER.fullmatch(text) else text

    def number(self, value: float, decimals: int = 0, *, signed: bool = False) -> str:
        sign = "+" if signed and round(value, decimals) else ""
        return f"{value:{sign}z,.{decimals}f}".translate(self.marks)

    def percent(self, value: float, decimals: int = 1, *, signed: bool = False) -> str:
        return self.number(100 * value, decimals, signed=signed) + "%"

    def reais(self, value: float) -> str:
        return "R$\N{NO-BREAK SPACE}" + self.number(value, 0 if abs(value) >= 1000 else 2)

    def date(self, day: date) -> str:
        return day.strftime(self.date_format)

    def moment(self, moment: datetime) -> str:
        return local_time(moment).strftime(f"{self.date_format} %H:%M:%S")


def local_time(moment: datetime) -> datetime:
    return moment.astimezone(_SAO_PAULO)


@cache
def language(code: str) -> Language:
    """The language "en" or "pt"."""
    phrases: dict[str, Any] = {}
    reasons: dict[str, str] = {}
    for file in files("reports").joinpath("words").iterdir():
        if file.name.endswith(f"{code}.toml"):
            words = reasons if file.name.startswith("reasons") else phrases
            words.update(tomllib.loads(file.read_text("utf-8")))
    uncoded = {
        re.compile("(.+)".join(map(re.escape, english.split("{}")))): translation
        for english, translation in phrases.pop("uncoded", {}).items()
    }
    portuguese = code == "pt"
    return Language(
        tag="pt-BR" if portuguese else "en",
        months=tuple(phrases.pop("months").split()),
        phrases=phrases,
        reasons=reasons,
        uncoded_reasons=uncoded,
        marks=_COMMA_FOR_POINT if portuguese else {},
        date_format="%d/%m/%Y" if portuguese else "%Y-%m-%d",
        sheet_date_format="dd/mm/yyyy" if portuguese else "yyyy-mm-dd",
    )
