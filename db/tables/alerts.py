"""The alerts that the DAGs raise."""

import sqlalchemy as sa

from db.schema import AS_OF, comments, day, identity, moment, plain_table, text, view

alert = plain_table(
    "alert",
    identity("The alert."),
    moment("raised_at", "When it was raised."),
    text("kind", "zone, var_limit, run_failed, input or stale."),
    day("date", "The trading day that it concerns, if there is one.", null=True),
    text("portfolio", "The book or the group that it concerns, if there is one.", null=True),
    text("message", "What happened."),
    moment("sent_at", "When the notifier took it; null if it has not.", null=True),
    text("key", "What tells it from others of its kind, so that it is raised once."),
    sa.UniqueConstraint("kind", "key"),
    checks={"kind": "kind IN ('zone', 'var_limit', 'run_failed', 'input', 'stale')"},
)
_shown = alert.c["id", "raised_at", "kind", "date", "portfolio", "message", "sent_at"]
view(
    "alert",
    "Each alert that the DAGs raised: a worse zone, a VaR limit passed, a failed run, an input "
    "refused or lacking, or old results made stale.",
    f"SELECT {', '.join(column.name for column in _shown)} FROM core.alert "
    f"WHERE raised_at <= {AS_OF}",
    **comments(*_shown),
)
