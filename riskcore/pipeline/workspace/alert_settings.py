"""The `[alerts]` section of the settings."""

from pydantic import Field, JsonValue

from riskcore.section import Section


class VarLimit(Section):
    portfolio: str
    limit: float = Field(gt=0)
    horizon: int = Field(default=1, ge=1)
    level: float = Field(default=0.99, gt=0, lt=1)


class AlertSettings(Section):
    """The alerts that the DAGs raise, and where they are sent."""

    var_limits: tuple[VarLimit, ...] = Field(
        default=(),
        description="Limits in BRL on the official model's VaR; horizon and level are optional. "
        'Example: [{ portfolio = "rates", limit = 2e6, horizon = 1, level = 0.99 }]',
    )
    notifier: str = Field(
        default="",
        pattern=r"^(\w+(\.\w+)+)?$",
        description="The class of an Airflow notifier, such as "
        '"airflow.providers.smtp.notifications.smtp.SmtpNotifier". Empty only stores the alerts.',
    )
    notifier_options: dict[str, JsonValue] = Field(
        default={},
        description="Its arguments. Templates may use alert.kind, alert.date, alert.portfolio and "
        'alert.message. Example: { to = "risk@example.com", subject = "riskcore: {{ alert.kind }}",'
        ' html_content = "{{ alert.message | e }}" }',
    )
