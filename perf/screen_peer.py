#!/usr/bin/env python3
"""Screens an HDF5 model with warm-started HiGHS, as an expert would: Clarkson's method behind a bound test
if the model is tall, else one LP per side. It proves nothing, and does not tell strict from weak.
With a number of seconds after the model, it only estimates the time of one LP per side, from a sample."""

from __future__ import annotations

import json
import sys
import time
from pathlib import Path

import highspy
import numpy as np
import scipy.sparse as sp

from harness import READY
from highs import FAR, TOLERANCE, add_rows, point, run, set_cost, solve_lazily, with_columns
from models import INF, Model, load

ESSENTIAL, REDUNDANT, IMPLICIT, EQUALITY = 1, 2, 4, 5
STRETCH, LEAST_SAMPLE = 9, 48


class Sides:
    """Rows, then columns, as one list; side 0 is the lower limit and side 1 the upper."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.m, self.n = model.A.shape
        self.limit = np.column_stack(
            [
                np.concatenate([model.row_lower, model.col_lower]),
                np.concatenate([model.row_upper, model.col_upper]),
            ]
        )
        self.norm = np.concatenate([model.row_norms(), np.ones(self.n)])
        self.status = np.where(np.isfinite(self.limit), ESSENTIAL, 0).astype(np.int8)
        self.status[self.limit[:, 0] == self.limit[:, 1]] = EQUALITY

    def normal(self, i: int, side: int) -> np.ndarray:
        """The outward unit normal."""
        a = self.model.row(i) if i < self.m else np.eye(1, self.n, i - self.m)[0]
        return (2 * side - 1) * a / self.norm[i]

    def height(self, i: int, side: int) -> float:
        return (2 * side - 1) * self.limit[i, side] / self.norm[i]

    def distances(self, x: np.ndarray) -> np.ndarray:
        activity = np.concatenate([self.model.A @ x, x])
        return (
            np.column_stack([activity - self.limit[:, 0], self.limit[:, 1] - activity]) / self.norm[:, None]
        )

    def set_limits(
        self, highs: highspy.Highs, i: int, limit: np.ndarray, position: int | None = None
    ) -> None:
        if i < self.m:
            highs.changeRowBounds(int(i if position is None else position), *limit)
        else:
            highs.changeColBounds(int(i - self.m), *limit)

    def exceeds(self, highs: highspy.Highs, i: int, side: int) -> bool:
        set_cost(highs, -self.normal(i, side))
        run(highs)
        return -highs.getObjectiveValue() > self.height(i, side) + TOLERANCE * max(
            1, abs(self.height(i, side))
        )

    def loosened(self, i: int, side: int, limit: np.ndarray) -> np.ndarray:
        limit = limit.copy()
        limit[side] = self.limit[i, side] + (2 * side - 1) * self.norm[i] * max(1, abs(self.height(i, side)))
        return limit


def screen_one_by_one(sides: Sides) -> None:
    model = sides.model
    highs = with_columns(model, presolve="off", simplex_strategy=4)
    add_rows(highs, model.A, model.row_lower, model.row_upper)
    limit = sides.limit.copy()
    tight = sides.status == ESSENTIAL
    for i, side in np.argwhere(tight):
        if tight[i, side]:
            capped = limit[i].copy()
            reach = limit[i, side] - (2 * side - 1) * sides.norm[i] * FAR
            capped[1 - side] = max(capped[0], reach) if side else min(capped[1], reach)
            sides.set_limits(highs, i, capped)
            set_cost(highs, sides.normal(i, side))
            highs.run()
            if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
                tight[i, side] = False
            else:
                run(highs)
                tight &= sides.distances(point(highs)) <= TOLERANCE
            sides.set_limits(highs, i, limit[i])
    for i, side in np.argwhere(tight):
        sides.status[i, side] = IMPLICIT
        if sides.status[i, 1 - side] == ESSENTIAL and not tight[i, 1 - side]:
            sides.status[i, 1 - side] = REDUNDANT
        limit[i] = sides.limit[i, side]
        sides.set_limits(highs, i, limit[i])
    for i, side in np.argwhere(sides.status == ESSENTIAL):
        sides.set_limits(highs, i, sides.loosened(i, side, limit[i]))
        if not sides.exceeds(highs, i, side):
            sides.status[i, side] = REDUNDANT
            limit[i, side] = (2 * side - 1) * INF
        sides.set_limits(highs, i, limit[i])


def estimate_one_by_one(sides: Sides, seconds: float) -> float:
    """A sweep meets sides in order, so the sample consists of stretches of them. The first LP of a stretch
    starts far away and does not count. Nor does the search for implicit equalities."""
    model = sides.model
    highs = with_columns(model, presolve="off", simplex_strategy=4)
    add_rows(highs, model.A, model.row_lower, model.row_upper)
    run(highs)
    waiting, random = np.argwhere(sides.status == ESSENTIAL), np.random.default_rng(0)

    def time_test(i: int, side: int) -> float:
        start = time.perf_counter()
        sides.set_limits(highs, i, sides.loosened(i, side, sides.limit[i]))
        sides.exceeds(highs, i, side)
        sides.set_limits(highs, i, sides.limit[i])
        return time.perf_counter() - start

    sample: list[float] = []
    deadline = time.perf_counter() + seconds
    while len(sample) < LEAST_SAMPLE or time.perf_counter() < deadline:
        stretch = np.roll(waiting, -random.integers(len(waiting)), axis=0)[:STRETCH]
        times = [time_test(i, side) for i, side in stretch]
        sample += times[1:] or times
    return len(waiting) * sum(sample) / len(sample)


def centre(sides: Sides) -> tuple[np.ndarray, float]:
    """A point as far as possible, up to 1, from every inequality, and that distance."""
    model = sides.model
    full = sp.vstack([sp.csr_matrix(model.A), sp.identity(sides.n)]).tocsr()
    i, side = np.nonzero(sides.status == ESSENTIAL)
    sign, equal = 2.0 * side - 1, np.flatnonzero(sides.status[:, 0] == EQUALITY)
    A = sp.bmat(
        [[sp.diags(sign) @ full[i], sides.norm[i, None]], [full[equal], sp.csr_matrix((len(equal), 1))]]
    )
    lower = np.concatenate([np.full(len(i), -INF), sides.limit[equal, 0]])
    upper = np.concatenate([sign * sides.limit[i, side], sides.limit[equal, 0]])
    radius = np.eye(1, sides.n + 1, sides.n)[0]
    free = np.full(sides.n + 1, INF)
    x = solve_lazily(Model(A.tocsr(), lower, upper, -free, np.where(radius, 1, INF), radius, "max"))
    return x[:-1], x[-1]


def screen_clarkson(sides: Sides, inside: np.ndarray) -> None:
    model, m = sides.model, sides.m
    highs = with_columns(model, presolve="off")
    equal = np.flatnonzero(sides.status[:m, 0] == EQUALITY)
    add_rows(highs, model.A[equal], model.row_lower[equal], model.row_upper[equal])
    waiting = sides.status == ESSENTIAL
    waiting[m:] = False
    sides.status[waiting] = REDUNDANT
    if np.isfinite(sides.limit[m:]).all():
        middle, spread = (
            model.A @ sides.limit[m:].mean(axis=1),
            abs(model.A) @ np.ptp(sides.limit[m:], axis=1) / 2,
        )
        waiting[:m] &= np.column_stack([middle - spread < model.row_lower, middle + spread > model.row_upper])
    room = sides.distances(inside)
    added: list[tuple[int, int, int | None]] = []

    def push(i: int, side: int, limit: np.ndarray) -> None:
        limit = np.where(np.arange(2) == side, limit, [-INF, INF])
        add_rows(highs, model.A[[i]], limit[:1], limit[1:])

    for i, side in np.argwhere(waiting):
        while waiting[i, side]:
            push(i, side, sides.loosened(i, side, sides.limit[i]))
            beyond = sides.exceeds(highs, i, side)
            x = point(highs) if beyond else inside
            highs.deleteRows(1, np.array([highs.getNumRow() - 1], dtype=np.int32))
            if not beyond:
                waiting[i, side] = False
                break
            with np.errstate(invalid="ignore"):
                nearness = np.where(waiting, -sides.distances(x) / room, -INF)
            j, hit = np.unravel_index(np.argmax(nearness), nearness.shape)
            waiting[j, hit] = False
            sides.status[j, hit] = ESSENTIAL
            added.append((int(j), int(hit), highs.getNumRow()))
            push(int(j), int(hit), sides.limit[j])

    # Rays through ridges can add rows that are not facets, and the bounds are still untested.
    bounds = [(m + j, side, None) for j, side in np.argwhere(sides.status[m:] == ESSENTIAL)]
    limit = sides.limit.copy()
    for i, side, position in added + bounds:
        own = limit[i] if position is None else np.where(np.arange(2) == side, limit[i], [-INF, INF])
        sides.set_limits(highs, i, sides.loosened(i, side, own), position)
        if not sides.exceeds(highs, i, side):
            sides.status[i, side] = REDUNDANT
            own[side] = (2 * side - 1) * INF
        sides.set_limits(highs, i, own, position)


def main() -> None:
    model = load(Path(sys.argv[1]))
    print(READY, flush=True)
    start = time.perf_counter()
    sides = Sides(model)
    if len(sys.argv) > 2:
        print(json.dumps({"status": "ok", "seconds": estimate_one_by_one(sides, float(sys.argv[2]))}))
        return
    inside, radius = centre(sides) if sides.m > 5 * sides.n else (np.empty(0), 0)
    if radius > 1e-6:
        screen_clarkson(sides, inside)
    else:
        screen_one_by_one(sides)
    facets = int((sides.status == ESSENTIAL).sum())
    print(json.dumps({"status": "ok", "found": facets, "seconds": time.perf_counter() - start}))


if __name__ == "__main__":
    main()
