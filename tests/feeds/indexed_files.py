"""Synthetic files of indexed bonds, DAP and IPCA."""

import json
from datetime import date

from riskcore.market.calendar import calendars
from riskcore.market.instruments.registry import parse_instrument
from tests.feeds.files import fixed_width

REAL = {f"NTN-B {due}": 7.5 for due in ("2027-05-15", "2030-08-15", "2035-05-15", "2050-08-15")}
VNA = 4403.440464
"""That of 2025-02-11 by `IPCA`."""
IPCA = "month,index,release_date\n2024-12,7100.50,2025-01-10\n2025-01,7111.86,2025-02-11\n"

YIELD_FORM = {
    "010": {date(2026, 1, 2): 14.7, date(2026, 7, 1): 14.8, date(2027, 1, 4): 14.9},
    "095": {date(2026, 1, 2): 14.65, date(2026, 7, 1): 14.72, date(2027, 1, 4): 14.8123},
    "076": {date(2026, 2, 18): 8.1, date(2026, 8, 17): 7.9, date(2035, 5, 15): 7.6642},
    "021": {date(2030, 3, 1): 0.1282},
}


def marks(day, rates=REAL, vna=None, **vnas):
    """Rates in percent, with prices at `vna` if it is given. `y2035=` overrides a bond's."""
    text = "date,bond,maturity,rate_pct,pu\n"
    for name, rate in rates.items():
        bond, business = parse_instrument(name), calendars().business(day)
        own = vnas.get(f"y{bond.maturity.year}", vna)
        pu = bond.price(day, rate / 100, business, own) if own else ""
        text += f"{day},{bond.kind},{bond.maturity},{rate},{pu}\n"
    return text


def taxa_swap(day, curves=YIELD_FORM):
    """`curves` has each code's percent rates by day of payment."""
    pre = {date(2026, 1, 2): 14.7, date(2027, 1, 4): 14.8, date(2031, 1, 2): 14.9}
    return fixed_width(
        day,
        (
            f"T1{code:5}{'':15}{(paid - day).days:05d}"
            f"{calendars().business(day).count(day, paid):05d}{round(rate * 1e7):+015d}M00000"
            for code, curve in ({"PRE": pre} | curves).items()
            for paid, rate in curve.items()
        ),
    )


def tesouro(*days):
    header = "Tipo Titulo;Data Vencimento;Data Base;Taxa Venda Manha;PU Base Manha\n"
    line = "Tesouro IPCA+ com Juros Semestrais;15/05/2035;{:%d/%m/%Y};7,76;3950,25\n"
    return (header + "".join(map(line.format, days))).encode()


def ibge(levels, variable="2266"):
    series = [{"localidade": {"id": "1"}, "serie": levels}]
    listed = [{"id": variable, "variavel": "IPCA", "resultados": [{"series": series}]}]
    return json.dumps(listed).encode()


def ibge_periods(modified):
    return json.dumps([{"id": k, "modificacao": v} for k, v in modified.items()]).encode()
