"""The order of ratings, which a rating history does not give."""

from collections.abc import Collection

from riskcore.errors import NotComputable
from riskcore.reason import Reason

_NOT_RATED = frozenset({"NR", "WR", "WD", "NOTRATED", "WITHDRAWN", "SEMRATING"})
_DEFAULTS = ("DEFAULT", "DEFAULTED", "DEF", "SD", "RD", "INADIMPLENTE", "INADIMPLÊNCIA")

_SIGNED = ("AA", "A", "BBB", "BB", "B", "CCC", "CC", "C")
_NUMBERED = ("AA", "A", "BAA", "BA", "B", "CAA")
# Ratings before default and that scale's own word for default: S&P and Fitch, Moody's, and
# Brazil's Resolution 2,682.
_KNOWN = (
    (("AAA", *(grade + sign for grade in _SIGNED for sign in ("+", "", "-"))), "D"),
    (("AAA", *(grade + n for grade in _NUMBERED for n in ("1", "", "2", "3")), "CA", "C"), "D"),
    (("AA", "A", "B", "C", "D", "E", "F", "G"), "H"),
)


def is_not_rated(label: str) -> bool:
    """Case, spaces and punctuation are ignored, as they are when a matrix is read."""
    return "".join(filter(str.isalnum, label.upper())) in _NOT_RATED


def order_ratings(labels: Collection[str], given: tuple[str, ...] = ()) -> tuple[str, ...]:
    """`given` if it covers the labels, or else the labels in the order of a well-known scale.

    Default comes last, whether or not it was seen. Case is ignored.
    """
    written = {label.upper(): label for label in sorted(labels) if not is_not_rated(label)}
    defaults = [written.pop(word) for word in _DEFAULTS if word in written]
    if given:
        if strangers := sorted(written.keys() - {rating.upper() for rating in given}):
            raise NotComputable(
                Reason(
                    "unknown_rating",
                    "rating {rating} is not among {ratings}",
                    rating=written[strangers[0]],
                    ratings=", ".join(given),
                )
            )
        return given
    # Beside the word "default", a D or an H is an ordinary rating.
    spelt_out = any(len(label) > 2 for label in defaults)
    for ladder, last in _KNOWN:
        if spelt_out and last == "H":
            ladder = (*ladder, last)
        if written.keys() <= {*ladder, *(() if spelt_out else (last,))}:
            end = defaults[0] if spelt_out else written.get(last, last)
            return (*(written[rating] for rating in ladder if rating in written), end)
    raise NotComputable(
        Reason(
            "unknown_rating_order",
            "the order of the ratings {ratings} is unknown; give it as `ratings` under "
            "credit.scales in riskcore.toml",
            ratings=", ".join(written.values()),
        )
    )


def place(label: str, ratings: tuple[str, ...]) -> int | None:
    """The position of `label` on a scale, whatever its case or its word for default."""
    names = [rating.upper() for rating in ratings]
    if label.upper() in names:
        return names.index(label.upper())
    return len(names) - 1 if label.upper() in _DEFAULTS else None
