"""What the publishers' replies in JSON share."""

import json
from typing import Any

from riskcore.errors import RiskcoreError
from riskcore.feeds.documents import Document
from riskcore.feeds.options import ReadOptions
from riskcore.feeds.text import decode


def ascii_head(document: Document) -> bytes:
    """Its first bytes, less the byte-order mark and the zeros that UTF-16 and UTF-32 add."""
    return document.head.translate(None, b"\0\xef\xbb\xbf\xff\xfe")


def read_json(document: Document, options: ReadOptions) -> Any:
    try:
        return json.loads(decode(document.name, document.read(), options.encoding))
    except (ValueError, RecursionError) as error:
        problem = f"the JSON is truncated or damaged ({error})"
        raise RiskcoreError(f"{document.name}: {problem}") from None
