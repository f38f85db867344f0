"""HiGHS, driven as an expert would, on one core."""

from __future__ import annotations

from typing import Any

import highspy
import numpy as np
import scipy.sparse as sp

from models import Model

TOLERANCE = 1e-7
FAR = 1e5  # keeps an LP bounded until enough of its rows are in
OPTIMAL = highspy.HighsModelStatus.kOptimal


def with_columns(model: Model, **options: object) -> highspy.Highs:
    """An instance with the model's columns, no rows and no objective."""
    highs = highspy.Highs()
    for name, value in {"output_flag": False, "threads": 1, **options}.items():
        highs.setOptionValue(name, value)
    highs.addVars(len(model.cost), model.col_lower, model.col_upper)
    return highs


def add_rows(highs: highspy.Highs, rows: Any, lower: np.ndarray, upper: np.ndarray) -> None:
    rows = sp.csr_matrix(rows)
    highs.addRows(rows.shape[0], lower, upper, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)


def set_cost(highs: highspy.Highs, cost: np.ndarray) -> None:
    highs.changeColsCost(len(cost), np.arange(len(cost), dtype=np.int32), cost)


def point(highs: highspy.Highs) -> np.ndarray:
    return np.array(highs.getSolution().col_value)


def run(highs: highspy.Highs) -> None:
    """Solves to optimality, from scratch if the warm start fails."""
    for _ in range(2):
        highs.run()
        if highs.getModelStatus() == OPTIMAL:
            return
        highs.clearSolver()
    raise RuntimeError(f"HiGHS ended with {highs.getModelStatus()}")


def solve_whole(model: Model, solver: str) -> np.ndarray | None:
    """An optimum by "simplex" or "ipm", or None."""
    highs = with_columns(model, solver=solver)
    set_cost(highs, model.minimised_cost())
    add_rows(highs, model.A, model.row_lower, model.row_upper)
    highs.run()
    return point(highs) if highs.getModelStatus() == OPTIMAL else None


def solve_lazily(model: Model) -> np.ndarray:
    """An optimum, found by adding the most violated rows until there are none."""
    n = len(model.cost)
    highs = with_columns(model)
    far = (np.maximum(model.col_lower, -FAR), np.minimum(model.col_upper, FAR))
    highs.changeColsBounds(n, np.arange(n, dtype=np.int32), *far)
    set_cost(highs, model.minimised_cost())
    norms = model.row_norms()
    waiting = model.row_lower != model.row_upper
    rows = np.flatnonzero(~waiting)
    while True:
        add_rows(highs, model.A[rows], model.row_lower[rows], model.row_upper[rows])
        run(highs)
        x = point(highs)
        activity = model.A @ x
        violation = waiting * np.maximum(activity - model.row_upper, model.row_lower - activity) / norms
        rows = np.flatnonzero(violation > TOLERANCE)
        if len(rows) == 0:
            return x
        if len(rows) > n:
            rows = rows[np.argpartition(-violation[rows], n)[:n]]
        waiting[rows] = False
