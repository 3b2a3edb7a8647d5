"""The funds of a file that `--fund` chooses, by CNPJ or by name."""

from collections.abc import Collection, Sequence

from riskcore.errors import RiskcoreError
from riskcore.feeds.custodians.fund import cnpj_of
from riskcore.feeds.text import key, shown

Identity = tuple[str, str]
"""A fund's CNPJ, if it has one, and its name."""
_LISTED = 5


def chosen(where: str, funds: Collection[Identity], wanted: Sequence[str]) -> set[Identity]:
    """Each of `wanted` is a CNPJ, a whole name, or words of one fund's name alone."""
    names = {fund: key(fund[1]) for fund in funds}
    found: set[Identity] = set()
    for text in wanted:
        cnpj, words = cnpj_of(text), key(text)
        matches = (
            [fund for fund in funds if cnpj and fund[0] == cnpj]
            or [fund for fund in funds if names[fund] == words]
            or [fund for fund in funds if words and f"_{words}_" in f"_{names[fund]}_"]
        )
        if not matches:
            raise RiskcoreError(f"{where}: has no fund {shown(text)} (it has {listed(funds)})")
        if len({cnpj or name for cnpj, name in matches}) > 1:
            raise RiskcoreError(
                f"{where}: --fund {shown(text)} could be {listed(matches)}. Give its CNPJ"
            )
        found.update(matches)
    cnpjs = {cnpj for cnpj, _ in found if cnpj}
    return found | {fund for fund in funds if fund[0] in cnpjs}


def could_be_chosen(fund: Identity, wanted: Sequence[str]) -> bool:
    """Spares the reading of a fund's holdings before every fund of the file is known."""
    cnpj, name = fund
    words = f"_{key(name)}_"
    return not wanted or any(
        (cnpj and cnpj_of(text) == cnpj) or f"_{key(text)}_" in words for text in wanted
    )


def listed(funds: Collection[Identity]) -> str:
    first = [f"{shown(name)} {cnpj}".strip() for cnpj, name in sorted(funds)[:_LISTED]]
    more = f" and {len(funds) - _LISTED:,} more" if len(funds) > _LISTED else ""
    return "; ".join(first) + more or "none"
