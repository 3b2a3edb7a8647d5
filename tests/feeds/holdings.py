"""What the rows of a statement hold, in forms that are easy to compare."""

from riskcore.feeds.rows import Position
from riskcore.feeds.unvalued import UnvaluedPrice


def of_type(rows, row_type):
    return [row for row in rows if isinstance(row, row_type)]


def valued(rows):
    """The quantity of each instrument but the repos."""
    names = {row.instrument: row.quantity for row in of_type(rows, Position)}
    return {name: names[name] for name in names if not name.startswith(("UNVALUED", "REPO"))}


def repos(rows):
    """The cash lent, whether or not the file gives the terms."""
    names = ("REPO ", "UNVALUED repo on")
    return [row.quantity for row in of_type(rows, Position) if row.instrument.startswith(names)]


def unvalued(rows):
    """The value of each holding that cannot be valued."""
    held = {row[:3]: row.quantity for row in of_type(rows, Position)}
    return {
        row.instrument.removeprefix("UNVALUED "): row.price and row.price * held[row[:3]]
        for row in of_type(rows, UnvaluedPrice)
    }
