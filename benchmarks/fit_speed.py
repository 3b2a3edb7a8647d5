"""A daily refit against Nelder–Mead, and an IDI price against QuantLib's CIR bond."""

import time
from collections.abc import Callable
from datetime import date
from functools import partial

import numpy as np
from scipy import optimize

from benchmarks import plain_likelihood, printed
from benchmarks.history import real_market
from benchmarks.timing import cpu_seconds
from riskcore.models.cir import Cir
from riskcore.models.cir_likelihood import FELLER
from riskcore.models.estimation import likelihood_of, refit, search
from riskcore.models.gaussian import Gaussian
from riskcore.models.newton import Maximum
from riskcore.models.sample import Sample, trailing_sample
from riskcore.models.settings import ModelSettings
from riskcore.numeric import FloatArray

_SETTINGS = ModelSettings()


def _sample(name: str, day: date) -> Sample:
    curves = real_market().curves.until(day)
    return trailing_sample(curves, _SETTINGS.window, *_SETTINGS.maturities(name))


def _bounded_cir(parameters: FloatArray, sample: Sample) -> float:
    """Under the same restrictions as our own search."""
    kappa, kappa_theta, sigma, _ = parameters[:12].reshape(4, 3)
    feller = (kappa_theta >= FELLER * sigma**2 * (1 - 1e-12)).all()
    allowed = feller and kappa.min() >= 0 and sigma.min() > 0 and abs(parameters[12]) <= 1
    return plain_likelihood.cir(parameters, sample) if allowed else -np.inf


def _race(name: str, year: int) -> str:
    """The fit of 20 June, from the anchor of the month."""
    curves = real_market().curves
    first = curves.closes.day(len(curves.until(date(year, 5, 31))))
    anchored, sample = (
        likelihood_of(name, _sample(name, first), _SETTINGS),
        _sample(name, date(year, 6, 20)),
    )
    best = search(anchored)
    assert best
    anchor, likelihood = anchored.model(best.point), likelihood_of(name, sample, _SETTINGS)

    def ours() -> Maximum:
        return refit(likelihood_of(name, sample, _SETTINGS), anchor)

    def stored(point: FloatArray) -> FloatArray:
        return np.array(list(likelihood.model(point).parameters().values()))

    plain = _bounded_cir if name == "cir" else plain_likelihood.gaussian
    start = stored(likelihood.feasible(likelihood.coordinates(anchor)))
    # The entries of the Gaussian K below its diagonal are not free parameters.
    free = np.setdiff1d(np.arange(len(start)), [] if name == "cir" else [4, 7, 8])

    def loss(values: FloatArray) -> float:
        parameters = start.copy()
        parameters[free] = values
        return -plain(parameters, sample)

    began = time.process_time()
    theirs = optimize.minimize(loss, start[free], method="Nelder-Mead", options={"maxfev": 10_000})
    slow, fast = time.process_time() - began, cpu_seconds(ours, batches=1, least=0.3)
    return (
        f"| `{name}` | {year} | {1e3 * fast:.1f} ms | {slow:.2f} s | {theirs.nfev:,} "
        f"| {slow / fast:.0f} | {plain(stored(ours().point), sample) + theirs.fun:+.3f} |"
    )


def _prices() -> None:
    import QuantLib

    peer = QuantLib.CoxIngersollRoss(0.05, 0.05, 0.5, 0.1)
    bond = cpu_seconds(partial(peer.discountBond, 0.0, 95 / 252, 0.05))
    print(
        f"\n| Call | CPU | In QuantLib `discountBond` calls of {1e6 * bond:.2f} µs |\n|---|---|---|"
    )
    state, rng = np.array([0.03, 0.08, 0.05]), np.random.default_rng(0)
    calls: dict[str, Callable[[], object]] = {}
    models = Cir.from_parameters(printed.CIR_BOND), Gaussian.from_parameters(printed.GAUSSIAN)
    for model in models:
        name, forward = type(model).__name__, 1e5 / np.exp(model.log_discount(state, 95)).item()
        calls[f"IDI call, {name}"] = partial(model.option_price, state, 1e5, forward, 95, True)
        calls[f"20,000 draws of the states, {name}"] = partial(model.draw, state, 10, 20_000, rng)
    for label, call in calls.items():
        spent = cpu_seconds(call)
        print(f"| {label} | {1e6 * spent:,.1f} µs | {spent / bond:,.0f} |")


def main() -> None:
    print(
        "| Model | Year | Refit | Nelder–Mead | Its calls | Ratio | Our log-likelihood, less its |"
    )
    print("|---|---|---|---|---|---|---|")
    with np.errstate(all="ignore"):
        for name in ("cir", "gaussian"):
            for year in (2005, 2009, 2013, 2017, 2021):
                print(_race(name, year), flush=True)
    _prices()


if __name__ == "__main__":
    main()
