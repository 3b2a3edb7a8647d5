"""The code and the values behind each stored reason."""

import hashlib
import json
from collections.abc import Mapping
from typing import Any

import sqlalchemy as sa

from db.bulk import fetch


def add_reasons(connection: sa.Connection, coded: Mapping[str, Mapping[str, Any]]) -> None:
    """Store the `code` and `values` of each text that is new.

    Every writer takes them in one order, so that two cannot wait for each other.
    """
    entries = sorted(
        (_key(text), text, each["code"], each["values"]) for text, each in coded.items()
    )
    keys, texts, codes, values = map(list, zip(*entries, strict=True))
    fetch(
        connection,
        'INSERT INTO core.reason (key, detail, code, "values") SELECT * FROM unnest('
        "%(keys)s::text[], %(texts)s::text[], %(codes)s::text[], %(values)s::text[]::jsonb[]) "
        "ON CONFLICT DO NOTHING RETURNING 1",
        keys=keys,
        texts=texts,
        codes=codes,
        values=[json.dumps(each) for each in values],
    )


def coded_reason(connection: sa.Connection, text: str) -> dict[str, Any] | None:
    """The `code` and `values` of a stored text; None if it was stored as text alone."""
    query = 'SELECT code, "values" FROM core.reason WHERE key = %(key)s'
    found = fetch(connection, query, key=_key(text))
    return {"code": found[0][0], "values": found[0][1]} if found else None


def _key(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:32]
