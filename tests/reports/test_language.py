"""Every phrase has its Portuguese, and numbers are written as the locale writes them."""

import ast
import tomllib
from datetime import UTC, datetime
from pathlib import Path
from string import Formatter

import jinja2
from babel.numbers import format_decimal
from hypothesis import given
from hypothesis import strategies as st

import reports
from reports.language import language
from riskcore.pipeline.engine.inputs import INPUTS
from riskcore.pipeline.engine.registry import STEPS

FOLDER = Path(reports.__file__).parent


def words(name):
    """Those of a file, and of any other of its kind and language, which the loader also reads."""
    paths = FOLDER.glob("words/" + name.replace(".", "*.", 1))
    return {k: v for path in paths for k, v in tomllib.loads(path.read_text("utf-8")).items()}


def phrases_in_use():
    for path in FOLDER.glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            match node:
                case ast.Call(
                    ast.Name("_") | ast.Attribute(attr="language" | "_language"), [first]
                ):
                    yield first.value
    for path in FOLDER.glob("templates/*.html"):
        template = jinja2.Environment().parse(path.read_text("utf-8"))
        for call in template.find_all(jinja2.nodes.Call):
            if getattr(call.node, "name", None) == "_":
                yield call.args[0].value


def fields(phrase):
    return sorted(field for _, field, _, _ in Formatter().parse(phrase) if field is not None)


def test_no_phrase_is_missing_or_unused():
    assert set(phrases_in_use()) == set(words("phrases.pt.toml"))
    assert set(words("stored.en.toml")) <= set(words("stored.pt.toml"))
    assert {f"step {step}" for step in STEPS} <= set(words("stored.en.toml"))
    assert set(INPUTS) <= set(words("stored.pt.toml"))


def test_translations_keep_their_fields():
    translations = words("phrases.pt.toml") | words("uncoded.pt.toml")["uncoded"]
    for english, portuguese in translations.items():
        assert fields(english) == fields(portuguese), english


@given(st.integers(-(10**14), 10**14))
def test_numbers_match_the_unicode_locale_data(centavos):
    for code, locale in (("en", "en_US"), ("pt", "pt_BR")):
        expected = format_decimal(centavos / 100, "#,##0.00", locale)
        assert language(code).number(centavos / 100, 2) == expected


def test_what_rounds_to_zero_has_no_sign():
    assert language("en").number(-0.004, 2) == "0.00"
    assert language("pt").percent(0.00004, signed=True) == "0,0%"


def test_moments_are_in_sao_paulo_time():
    assert language("pt").moment(datetime(2025, 3, 15, 0, 30, tzinfo=UTC)) == "14/03/2025 21:30:00"


def test_a_reason_with_no_code_is_translated_clause_by_clause_and_an_unknown_one_is_kept():
    reason = "oil is stale (last value 2020-03-02); {book}: who knows"
    expected = "oil está defasado (último valor em 02/03/2020); {book}: who knows"
    assert language("pt").reason(reason) == expected
    assert language("en").reason(reason) == reason
