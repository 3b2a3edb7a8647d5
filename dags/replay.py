"""`riskcore run --from --to` with a task for each month, spread over the workers."""

from typing import Any

from airflow.sdk import Param, dag, get_current_context, task

from riskcore.pipeline.airflow.wiring import (
    dag_settings,
    date_parameter,
    task_defaults,
    task_platform,
)


@task
def plan_months() -> Any:
    from riskcore.pipeline.airflow.tasks import replay_months

    with task_platform() as platform:
        return replay_months(platform, get_current_context()["params"])


@task
def plan_backtests(months: Any) -> Any:
    from riskcore.pipeline.airflow.tasks import replay_history

    with task_platform() as platform:
        return replay_history(platform, months)


# The lowest priority, so that twenty years in the queue do not hold up the day's run.
@task(
    map_index_template="{{ task.op_kwargs.work.days[0][:7] }}",
    weight_rule="absolute",
    priority_weight=0,
)
def month(work: Any) -> None:
    from riskcore.pipeline.airflow.tasks import run_work

    with task_platform() as platform:
        run_work(platform, work)


@task
def check(months: Any) -> None:
    from riskcore.pipeline.airflow.tasks import check_replay

    with task_platform() as platform:
        check_replay(platform, months, get_current_context())


@dag(
    schedule=None,
    max_active_runs=1,
    max_active_tasks=1024,
    default_args=task_defaults(dag_settings()),
    params={
        "from": date_parameter("The first date."),
        "to": date_parameter("The last date."),
        "models": Param(None, type=["null", "string"], description="As --models: A,B."),
    },
    doc_md=__doc__,
    tags=["riskcore"],
)
def riskcore_replay() -> None:
    months = plan_months()
    history = plan_backtests(months)
    month.override(task_id="risk_figures").expand(work=months) >> history
    month.override(task_id="backtests").expand(work=history) >> check(months)


riskcore_replay()
