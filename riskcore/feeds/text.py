"""Bytes to text, and headers to comparable keys."""

import codecs
import re
import unicodedata

from riskcore.errors import RiskcoreError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CODE_PAGES = ("cp1252", "mac_roman", "cp850")
_PORTUGUESE = frozenset("áàâãçéêíóôõúüÁÀÂÃÇÉÊÍÓÔÕÚºª°\xa0–—“”’")
_FOREIGN_WORD = rb"(?!(.)\1)[\x80-\x9f\xa1-\xff]{4}"
_ASCII = bytes(range(128))
_NO = re.compile(r"|0+(_0+)?|n|no|nao|false|falso")
_INVISIBLE = re.compile("[\u200b-\u200f\u202a-\u202e\u2060\ufeff]")


def decode(name: str, content: bytes, encoding: str | None = None) -> str:
    """The text of a file, with every line ending as a line feed.

    Unmarked text that is not UTF-8 is read in the Windows, Mac or DOS code page in which it looks
    most like Portuguese.
    """
    encoding = encoding or _encoding(name, content)
    try:
        text = content.decode(encoding)
    except LookupError:
        raise RiskcoreError(f"--encoding {encoding} is not a known text encoding") from None
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise RiskcoreError(
            f"{name}, line {line}: is not {encoding} text. "
            "The file is damaged, or needs its encoding named with --encoding"
        ) from None
    if "\0" in text:
        raise RiskcoreError(f"{name}: is damaged or is not text (expected CSV or xlsx)")
    if not text.isascii():
        text = _INVISIBLE.sub("", unicodedata.normalize("NFC", text))
    return re.sub(r"\r+\n?", "\n", text).rstrip("\x1a")


def _encoding(name: str, content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    sample = content[:400]
    for encoding, high_bytes in (("utf-16-le", sample[1::2]), ("utf-16-be", sample[::2])):
        if 2 * high_bytes.count(0) > len(high_bytes):
            return encoding
    try:
        content.decode()
    except UnicodeDecodeError:
        # Accented UTF-8 beside other bytes is two exports joined: no one code page reads it.
        if re.search(rb"\xc3[\x81-\x8d\x93-\x95\x9a\xa1-\xba]", content):
            return "utf-8"
        if b"\0" not in content and (word := re.search(_FOREIGN_WORD, content)):
            line = content.count(b"\n", 0, word.start()) + 1
            raise RiskcoreError(
                f"{name}, line {line}: is neither UTF-8 nor in a Western code page. "
                "Save it as UTF-8, or name its encoding with --encoding"
            ) from None
        accented = content.translate(None, _ASCII)
        return max(
            _CODE_PAGES,
            key=lambda page: sum(c in _PORTUGUESE for c in accented.decode(page, "replace")),
        )
    return "utf-8"


def tidy(text: str) -> str:
    """`text` in composed form, with no invisible marks and with single spaces."""
    return " ".join(_INVISIBLE.sub("", unicodedata.normalize("NFC", text)).split())


def folded(text: str) -> str:
    """`text` without case or accents."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def key(text: str) -> str:
    """`text` without case, accents or punctuation: `Taxa (% a.a.)` gives `taxa_pct_a_a`."""
    return "_".join(re.findall(r"[^\W_]+", folded(text).replace("%", " pct ")))


def says_no(text: str) -> bool:
    """Whether a cell is empty, zero or a word for no."""
    return bool(_NO.fullmatch(key(text)))


def spaced(text: str) -> str:
    """`text` with the words of `NetPosition` or `ESHistorico` set apart."""
    return re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", text)


def shown(cell: object) -> str:
    """A cell as an error quotes it: on one line, and short."""
    text = "".join(c if c.isprintable() else " " for c in str(cell)[:61])
    return f"{text[:57]}..." if len(text) > 60 else text
