"""Every table and view. Importing this package fills `db.schema.metadata` and `db.schema.views`."""

from importlib import import_module

for _area in (
    "lineage",
    "inputs",
    "isins",
    "curve",
    "inflation",
    "private_paper",
    "options",
    "models",
    "var",
    "contributions",
    "stress",
    "funds",
    "backtest",
    "groups",
    "rwa_sens",
    "credit",
    "credit_backtest",
    "alerts",
    "explanations",
):
    import_module(f"db.tables.{_area}")
