"""A fund administrator's books, which are synthetic, in real contracts and bonds."""

from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.command import Home
from benchmarks.history import read

POSITIONS = 20
_OPENED = "2020-11-03"
_HELD_UNTIL = "2022-01-31"


def write_books(path: Path, count: int, *, with_bonds: bool = True) -> Path:
    """Each holds its own draw of the DI1, LTN and NTN-F that were quoted all through 2021."""
    futures, bonds = read("di1_settlements.csv.gz"), read("bond_marks.csv.gz")
    futures, bonds = (
        each[(each["date"] == _OPENED) & (each["maturity"] > _HELD_UNTIL)]
        for each in (futures, bonds)
    )
    names = [
        *("DI1" + futures["contract_code"]),
    ]
    if with_bonds:
        names += list(bonds["bond"] + " " + bonds["maturity"])
    rng = np.random.default_rng(count)
    rows = [
        (_OPENED, f"synthetic_{book:05}", name, int(rng.integers(1, 5000) * rng.choice([1, 1, -1])))
        for book in range(count)
        for name in rng.choice(names, POSITIONS, replace=False)
    ]
    columns = ["date", "portfolio", "instrument", "quantity"]
    pd.DataFrame(rows, columns=columns).to_csv(path, index=False)
    return path


def invent_year(home: Home, before: str) -> None:
    """Give every book a year of synthetic VaR and P&L, scaled at random from those of `before`.

    Only the backtests read them, and replaying a year would take the release four hours.
    """
    home.query(
        f"""
        SELECT setseed(0);
        CREATE TEMP TABLE made AS
        SELECT nextval('core.result_id_seq') AS new_id, r.id, r.step, d.date AS day, d.starts,
            0.7 + 0.6 * random() AS scale
        FROM core.result r, (
            SELECT date, ARRAY[lag(date) OVER w, lag(date, 10) OVER w] AS starts
            FROM core.settlement WHERE date < '{before}' GROUP BY date
            WINDOW w AS (ORDER BY date) ORDER BY date DESC LIMIT 262
        ) d
        WHERE r.date = '{before}' AND r.step IN ('var', 'pnl', 'stress') AND r.valid_to IS NULL
        ORDER BY d.date;
        INSERT INTO core.result SELECT copy.* FROM made JOIN core.result r USING (id),
            jsonb_populate_record(r, jsonb_build_object('id', new_id, 'date', day)) copy;
        INSERT INTO core.var (result_id, date, portfolio, model, horizon, level, var, es, status)
        SELECT new_id, day, portfolio, t.model, horizon, level, var * scale, es * scale, 'ok'
        FROM made JOIN core.var t ON result_id = id ORDER BY 1, 3, 5, 6;
        INSERT INTO core.stressed_var (result_id, date, portfolio, horizon, var, window_start,
            window_end)
        SELECT new_id, day, portfolio, horizon, var * scale, window_start, window_end
        FROM made JOIN core.stressed_var t ON result_id = id ORDER BY 1, 3, 4;
        INSERT INTO core.pnl (result_id, date, end_date, portfolio, horizon, hypothetical,
            risk_theoretical, status)
        SELECT new_id, start, day, portfolio, horizon, pnl, pnl * (0.9 + 0.2 * random()), 'ok'
        FROM (
            SELECT new_id, starts[1 + (horizon > 1)::int] AS start, day, portfolio, horizon,
                random_normal() * var / 2.326 AS pnl
            FROM made, risk.var t WHERE step = 'pnl' AND t.date = '{before}' AND t.model = 'fhs'
            AND level = 0.99 ORDER BY 1, 4, 5
        ) drawn;
        ANALYZE;
        SELECT 1
        """
    )
