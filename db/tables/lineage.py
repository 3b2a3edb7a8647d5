"""Runs, the versions of each result, and the log of changes to the inputs."""

import sqlalchemy as sa

from db.schema import (
    bigint,
    comments,
    current,
    day,
    flag,
    identity,
    json,
    moment,
    plain_table,
    reference,
    text,
    view,
)

run = plain_table(
    "run",
    identity("The run."),
    moment("started_at", "When it wrote its first result."),
    text("code_version", "The release of riskcore and a hash of its source."),
    json("settings", "The settings in force."),
    text("token", "What the workers of one run share."),
    sa.UniqueConstraint("token"),
)
view(
    "run",
    "Each run that stored a result, with its code version and settings.",
    "SELECT id, started_at, code_version, settings FROM core.run",
    **comments(run.c.id, run.c.started_at, run.c.code_version, run.c.settings),
)

result = plain_table(
    "result",
    identity("The version of the result."),
    day("date", "The date that the step ran for."),
    text("step", "The step of the daily run."),
    text("model", "The model, or empty for a step that has none."),
    text("status", "ok; flagged (usable, but read the detail); skipped (no failure); or failed."),
    text("detail", "Why the status is not ok.", null=True),
    bigint("seed", "The seed of its simulated paths; null if it has none.", null=True),
    reference("run_id", "run", "The run that wrote it; see risk.run."),
    moment("valid_from", "When this version began to count."),
    moment("valid_to", "When it was superseded; null if it was not.", null=True),
    text("digest", "A hash of the rows and settings. An equal one makes no new version."),
    text(
        "fingerprint", "A hash of the code, settings and results that it was last checked against."
    ),
    bigint("input_version", "The last change to the inputs that it was checked against."),
    flag("full_grid", "Whether it holds every horizon and level."),
    sa.Index(
        "result_current_ix",
        "step",
        "date",
        "model",
        unique=True,
        postgresql_where=sa.text("valid_to IS NULL"),
    ),
    sa.Index(None, "date"),
    checks={
        "status": "status IN ('ok', 'flagged', 'skipped', 'failed')",
        "says_why": "status = 'ok' OR detail IS NOT NULL",
    },
)
_shown = result.c["date", "step", "model", "status", "detail", "seed", "run_id"]
_names = ", ".join(column.name for column in _shown)
view(
    "result",
    "The outcome of each step, date and model, and the run behind it.",
    f"SELECT id, {_names} FROM core.result v WHERE {current('v')}",
    **comments(result.c.id, *_shown),
)
view(
    "result_versions",
    "Every version of risk.result.",
    f"SELECT id, {_names}, valid_from, valid_to FROM core.result",
    **comments(result.c.id, *_shown, result.c.valid_from, result.c.valid_to),
)

reason = plain_table(
    "reason",
    sa.Column("key", sa.Text, primary_key=True, doc="A hash of the text."),
    text("detail", "The English text, as in a view's detail, reason or source."),
    text("code", "What kind of reason it is. It stays the same when the text is reworded."),
    json("values", "The dates, names and figures in it, and any reasons within it."),
)
view(
    "reason",
    "The code and the values behind each stored reason. Join it on the text.",
    'SELECT detail, code, "values" FROM core.reason',
    **comments(*reason.c["detail", "code", "values"]),
)

change = plain_table(
    "change",
    identity("Grows in the order in which changes commit."),
    text("kind", "Which input changed; see riskcore.pipeline.engine.inputs."),
    day("first_date", "The earliest date whose results it can alter."),
    moment("changed_at", "When it was made."),
)

analyst_login = plain_table(
    "analyst_login",
    sa.Column("role", sa.Text, primary_key=True),
    text("password", "The read-only role's generated password, which `db url` prints."),
)
