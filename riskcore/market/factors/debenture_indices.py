"""The change in spread that a debenture index shows.

With x the index's return over its riskless counterpart and D its duration in years,

    change in spread = −(x − carry) / D.

The counterpart is CDI for IDA-DI, and for IDA-IPCA a payment of the same duration on the curve of
NTN-B. The carry is the spread that the index earns, taken as the median x of the past year.
"""

import numpy as np

from riskcore.market.catalogue import IDA_DI
from riskcore.market.factors.di import cdi_index
from riskcore.market.factors.price_index import IPCA_SURPRISE
from riskcore.market.factors.real_rates import REAL_RATE
from riskcore.market.series import Series
from riskcore.market.snapshot import Market
from riskcore.numeric import FloatArray

CARRY_DAYS = 250
_TENORS = np.array([0, 252, 504, 756, 1008, 1260, 1512, 1764, 2016, 2520, 5040])


def excess_returns(market: Market, name: str) -> FloatArray:
    """x into each close, as a logarithm; NaN unless the index has that close and the one before."""
    index = market.private.index(name)
    returns = np.diff(
        np.log(on_closes(market, index.levels)) - cdi_index(market)[1], prepend=np.nan
    )
    if name == IDA_DI or not len(index.levels):
        return returns
    durations = np.append(np.nan, on_closes(market, index.durations)[:-1])
    for tenor, unit in zip(_TENORS.tolist(), np.eye(len(_TENORS)), strict=True):
        returns -= np.interp(durations, _TENORS, unit) * REAL_RATE.changes(
            market, REAL_RATE.at(tenor)
        )
    return returns - np.nan_to_num(IPCA_SURPRISE.changes(market, IPCA_SURPRISE.factor))


def daily_carry(market: Market, name: str) -> FloatArray:
    """At each close, the median x of a business day over the last `CARRY_DAYS` that have one."""
    from scipy.ndimage import median_filter

    days = np.maximum(np.diff(cdi_index(market)[0], prepend=0), 1)
    carry = excess_returns(market, name) / days
    if len(known := carry[~np.isnan(carry)]):
        size = CARRY_DAYS + 1
        medians = median_filter(known, size, origin=size // 2, mode="nearest")
        medians[:size] = _running_medians(known[:size])
        carry[~np.isnan(carry)] = medians
    return carry


def index_changes(market: Market, name: str) -> FloatArray:
    """Into each close; NaN where the index has no history."""

    def changes() -> FloatArray:
        days = np.diff(cdi_index(market)[0], prepend=0)
        years = (
            np.append(np.nan, on_closes(market, market.private.index(name).durations)[:-1]) / 252
        )
        return np.asarray((daily_carry(market, name) * days - excess_returns(market, name)) / years)

    return market.memo_today(("index changes", name), changes)


def on_closes(market: Market, series: Series) -> FloatArray:
    """Its value at each close; NaN where it has none."""
    values = np.full(len(market.closes), np.nan)
    _, rows, found = np.intersect1d(market.closes.dates, series.dates, True, return_indices=True)
    values[rows] = series.values[found]
    return values


def _running_medians(values: FloatArray) -> FloatArray:
    """The median of the first value, of the first two, and so on."""
    counts = np.arange(len(values))
    ordered = np.sort(np.where(counts[None, :] <= counts[:, None], values, np.inf), axis=1)
    return np.asarray((ordered[counts, counts // 2] + ordered[counts, (counts + 1) // 2]) / 2)
