"""`fhs` in plain loops, from the equations in docs/var.md. It shares no code with the product."""

import math


def deviations(pnl, meetings, due, settings, options=()):
    """The standard deviation expected on each past day, and on each day ahead.

    `options` has each option's own first-order P&L.
    """
    squares = [x * x + sum(own[day] ** 2 for own in options) for day, x in enumerate(pnl)]
    window = squares[-settings.window :]
    floor = 0.05**2 * sum(window) / len(window)
    fast = slow = max(sum(squares[:60]) / 60, floor)
    copom, past = 1.0, []
    for x, square, meeting in zip(pnl, squares, meetings, strict=True):
        ordinary = settings.slow_weight * slow + (1 - settings.slow_weight) * fast
        expected = ordinary + meeting * copom * slow
        past.append(math.sqrt(expected))
        weight = 1 + settings.asymmetry if x < 0 else 1 - settings.asymmetry
        tilted = square + (weight - 1) * x * x
        if meeting:
            observed = (square - ordinary) / slow
            copom = max(settings.copom_decay * copom + (1 - settings.copom_decay) * observed, 0)
            square, tilted = square * ordinary / expected, tilted * ordinary / expected
        fast = max(settings.fast_decay * fast + (1 - settings.fast_decay) * tilted, floor)
        slow = max(settings.slow_decay * slow + (1 - settings.slow_decay) * square, floor)
    ahead = []
    for days_after_tomorrow, meeting in enumerate(due):
        share = (1 - settings.slow_weight) * settings.fast_decay**days_after_tomorrow
        ahead.append(math.sqrt(share * fast + (1 - share) * slow + meeting * copom * slow))
    return past, ahead


def scenario_moves(moves, past, ahead, settings, momentum=None, days_to_run=None):
    """One factor's move over the horizon in each scenario, oldest first.

    `momentum` is a share and a decay. A payment with `days_to_run` loses one with each day.
    """
    share, decay = momentum or (settings.momentum, 0)
    trends = [0.0]  # Before each day.
    for move in moves:
        trends.append(decay * trends[-1] + (1 - decay) * move)
    scenarios = []
    for first in range(max(len(moves) - settings.window, 1), len(moves) - len(ahead) + 1):
        trend, total = trends[-1], 0.0
        for step, deviation in enumerate(ahead):
            day = first + step
            move = share * trend + (moves[day] - share * trends[day]) * deviation / past[day]
            trend = decay * trend + (1 - decay) * move
            total += move * (
                max(days_to_run - 1 - step, 0) / (days_to_run - 1) if days_to_run else 1
            )
        scenarios.append(total)
    return scenarios


def var_and_es(pnl, level):
    """The mean of the quantiles from half to 1.6 times the tail, and of all those in the tail.

    The k-th worst of n stands for the probabilities nearest to k / (n + 1).
    """
    ordered, tail = sorted(pnl), 1 - level

    def mean_loss(low, high):
        total = 0.0
        for k, gain in enumerate(ordered, 1):
            start = 0 if k == 1 else (k - 0.5) / (len(pnl) + 1)
            end = (k + 0.5) / (len(pnl) + 1)
            total -= gain * max(min(end, high) - max(start, low), 0)
        return total / (high - low)

    return mean_loss(0.5 * tail, 1.6 * tail), mean_loss(0, tail)
