"""The VaR models. A new one is a module with `build(request) -> Model`, and a line here."""

from riskcore.models.settings import TERM_STRUCTURE_MODELS
from riskcore.var.challengers.settings import CHALLENGERS

# A model's name, and the module whose `build` makes it.
VAR_MODELS = {
    "hs125": "historical",
    "hs250": "historical",
    **dict.fromkeys(CHALLENGERS, "pnl_history"),
    "fhs": "filtered",
    **dict.fromkeys(TERM_STRUCTURE_MODELS, "monte_carlo"),
}
