"""The `[term_structure]` section of the settings, and the names of its models."""

from typing import Annotated, Literal, NamedTuple, Self

from pydantic import Field, model_validator

from riskcore.section import Section

TERM_STRUCTURE_MODELS = ("gaussian", "gaussian_options", "cir", "cir_options")

_PAIRS = [i + j for i in "123" for j in "123"]
GAUSSIAN_PARAMETERS = (
    "rho0",
    *(f"kappa_{pair}" for pair in _PAIRS),
    *(f"{name}_{n}" for name in ("sigma", "lambda0") for n in "123"),
    *(f"lambda_{pair}" for pair in _PAIRS),
)
CIR_PARAMETERS = (
    *(f"{name}_{n}" for name in ("kappa", "kappa_theta", "sigma", "lambda") for n in "123"),
    "phi0",
)
EXACT_PARAMETERS = ("exact_1", "exact_2", "exact_3")

Tenor = Annotated[int, Field(ge=1, le=7560)]
_EXACT = (
    "Business days of the three yields that the model prices exactly. By default, the version's."
)
_NOISY = "Business days of the yields priced with error. One that the curve lacks is left out."


class Maturities(NamedTuple):
    """Business days of the yields that a model prices exactly, and with error. Both increase."""

    exact: tuple[int, ...]
    noisy: tuple[int, ...]


_PAPERS = {
    "cir": Maturities((1, 126, 252), (63, 189, 378, 504, 756, 1260)),
    "gaussian": Maturities((21, 63, 252), (42, 84, 126, 189, 504, 756, 1260)),
}
_EXTENDED = Maturities((21, 378, 1260), (1, 63, 126, 252, 504, 756))


class _ModelMaturities(Section):
    exact: tuple[Tenor, Tenor, Tenor] | None = Field(default=None, description=_EXACT)
    noisy: tuple[Tenor, ...] | None = Field(default=None, description=_NOISY)

    @model_validator(mode="after")
    def _distinct(self) -> Self:
        tenors = (*(self.exact or ()), *(self.noisy or ()))
        if len(set(tenors)) < len(tenors):
            raise ValueError(f"exact and noisy repeat a maturity: {sorted(tenors)}")
        if self.noisy == ():
            raise ValueError("noisy needs at least one maturity")
        return self


class CirSettings(_ModelMaturities):
    """The CIR model, with and without options."""

    phi0: Literal["free"] | Annotated[float, Field(ge=-1, le=1)] = Field(
        default="free", description='The constant in the short rate: "free", or a value to hold.'
    )


class GaussianSettings(_ModelMaturities):
    """The Gaussian model, with and without options."""


class ModelSettings(Section):
    """Estimation of the term-structure models."""

    version: Literal["extended", "paper"] = Field(
        default="extended",
        description='"extended" prices three maturities that span the curve, and adds the moves '
        'of its fit errors and of other risk factors to its scenarios. "paper" does neither.',
    )
    window: int = Field(default=750, ge=60, description="Trading days that a fit looks back on.")
    min_days: int = Field(default=250, ge=60, description="Fewest days that allow a fit.")
    min_option_days: int = Field(
        default=60,
        ge=30,
        description="Fewest days with option quotes that allow an option version.",
    )
    option_maturity: Tenor = Field(
        default=95, description="Business days of the at-the-money volatility that is fitted."
    )
    fallback_months: int = Field(
        default=6, ge=0, le=60, description="Earlier months searched for an anchor to fall back on."
    )
    pinned: dict[str, dict[str, float]] = Field(
        default={},
        description="Parameters to use instead of estimates, by model, named as in risk.model_fit. "
        "Example: { gaussian = { rho0 = 0.055, kappa_11 = 4.2, sigma_1 = 0.027, ... } }",
    )
    cir: CirSettings = CirSettings()
    gaussian: GaussianSettings = GaussianSettings()

    def maturities(self, model: str) -> Maturities:
        """Those given, or else those of the version.

        The paper's also go with pinned parameters that name none, and with given `noisy` ones that
        repeat one of the extended version's exact three.
        """
        kind = model.removesuffix("_options")
        given = self.cir if kind == "cir" else self.gaussian
        pinned = self.pinned.get(model, {})
        pinned_exact = [int(pinned[name]) for name in EXACT_PARAMETERS if name in pinned]
        if pinned:
            is_papers = not pinned_exact
        else:
            repeats = not given.exact and set(given.noisy or ()) & set(_EXTENDED.exact)
            is_papers = self.version == "paper" or bool(repeats)
        usual = _PAPERS[kind] if is_papers else _EXTENDED
        exact = pinned_exact or given.exact or usual.exact
        noisy = [days for days in given.noisy or usual.noisy if days not in exact]
        return Maturities(tuple(sorted(exact)), tuple(sorted(noisy)))

    def exact_parameters(self, model: str) -> dict[str, int]:
        """The exact maturities as they are stored with a fit, unless they are the paper's."""
        exact = self.maturities(model).exact
        if exact == _PAPERS[model.removesuffix("_options")].exact:
            return {}
        return dict(zip(EXACT_PARAMETERS, exact, strict=True))

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for name in ("min_days", "min_option_days"):
            if getattr(self, name) > self.window:
                raise ValueError(f"{name} is {getattr(self, name)}, above window ({self.window})")
        for model, values in self.pinned.items():
            _check_pinned(model, values)
        return self


def _check_pinned(model: str, values: dict[str, float]) -> None:
    if model not in TERM_STRUCTURE_MODELS:
        raise ValueError(f"pinned.{model} is not one of {', '.join(TERM_STRUCTURE_MODELS)}")
    exact = {values[name] for name in EXACT_PARAMETERS if name in values}
    if exact and (len(exact) < 3 or not all(days in range(1, 7561) for days in exact)):
        raise ValueError(f"pinned.{model} needs three different tenors as exact_1 to exact_3")
    values = {name: value for name, value in values.items() if name not in EXACT_PARAMETERS}
    if model.startswith("cir"):
        allowed = needed = tuple(
            short if (short := name.replace("kappa_theta", "theta")) in values else name
            for name in CIR_PARAMETERS
        )
    else:
        allowed, needed = GAUSSIAN_PARAMETERS, ("rho0", "sigma_1", "sigma_2", "sigma_3")
    if unknown := [name for name in values if name not in allowed]:
        raise ValueError(f"pinned.{model} has {unknown[0]}, not one of {', '.join(allowed)}")
    if missing := [name for name in needed if name not in values]:
        raise ValueError(f"pinned.{model} lacks {', '.join(missing)}")
    for name, value in values.items():
        if ("sigma" in name or "theta" in name) and value <= 0:
            raise ValueError(f"pinned.{model}.{name} is {value}, but must be positive")
        if model.startswith("cir") and name.startswith("kappa") and value < 0:
            raise ValueError(f"pinned.{model}.{name} is {value}, but cannot be negative")
        if name.startswith("theta") and values[name.replace("theta", "kappa")] == 0:
            raise ValueError(f"pinned.{model}.{name} needs a positive kappa; give kappa_{name}")
