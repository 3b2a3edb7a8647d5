"""When a P&L `p` is an exception to a VaR `v`, as SQL conditions.

The register holds the official model's exceptions, by `riskcore.backtest.exceptions`. These find
those of any model.
"""

ON_HYPOTHETICAL = "coalesce(v.status = 'failed' OR -p.hypothetical > v.var, false)"
ON_ACTUAL = "(p.actual IS NOT NULL AND (v.status = 'failed' OR -p.actual > v.var))"
