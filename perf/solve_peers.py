"""Solves an HDF5 model with one peer, for harness.time_peer. Clp and GLPK are called through their C
interfaces, so that every peer is timed alike: from the numbers in memory to the optimum."""

from __future__ import annotations

import argparse
import ctypes
import ctypes.util
import json
import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import scipy.sparse as sp

import highs
from harness import READY
from models import Model, load


def open_library(name: str) -> ctypes.CDLL:
    found = ctypes.util.find_library(name)
    if not found:
        sys.exit(f"lib{name} is missing; Debian has it in coinor-clp or glpk-utils")
    return ctypes.CDLL(found)


def pointer(array: np.ndarray, kind: type = np.float64) -> ctypes.c_void_p:
    return np.ascontiguousarray(array, dtype=kind).ctypes.data_as(ctypes.c_void_p)


def solve_with_clp(model: Model, clp: ctypes.CDLL) -> np.ndarray | None:
    """With presolve, by the method that Clp picks."""
    A = sp.csc_matrix(model.A)
    clp.Clp_newModel.restype = ctypes.c_void_p
    clp.Clp_getColSolution.restype = ctypes.POINTER(ctypes.c_double)
    lp = ctypes.c_void_p(clp.Clp_newModel())
    clp.Clp_setLogLevel(lp, 0)
    vectors = (
        A.data,
        model.col_lower,
        model.col_upper,
        model.minimised_cost(),
        model.row_lower,
        model.row_upper,
    )
    pattern = (pointer(A.indptr, np.int32), pointer(A.indices, np.int32))
    clp.Clp_loadProblem(lp, A.shape[1], A.shape[0], *pattern, *map(pointer, vectors))
    clp.Clp_initialSolve(lp)
    if not clp.Clp_isProvenOptimal(lp):
        return None
    return np.ctypeslib.as_array(clp.Clp_getColSolution(lp), (A.shape[1],))


GLP_FREE = 1  # then lower, upper, both and fixed
GLP_OPTIMAL = 5


class GlpkSimplexSettings(ctypes.Structure):
    """glp_smcp, as far as its presolve switch."""

    _fields_ = (
        ("choices", ctypes.c_int * 4),
        ("tolerances", ctypes.c_double * 5),
        ("limits", ctypes.c_int * 4),
        ("presolve", ctypes.c_int),
        ("rest", ctypes.c_double * 64),
    )


def set_glpk_limits(setter: Callable, lp: ctypes.c_void_p, lower: np.ndarray, upper: np.ndarray) -> None:
    kinds = GLP_FREE + np.isfinite(lower) + 2 * np.isfinite(upper) + (lower == upper)
    for k, (kind, low, high) in enumerate(zip(kinds.tolist(), lower.tolist(), upper.tolist(), strict=True)):
        setter(lp, k + 1, kind, ctypes.c_double(low), ctypes.c_double(high))


def solve_with_glpk(model: Model, glpk: ctypes.CDLL) -> np.ndarray | None:
    """As glpsol does by default: presolve, scaling, a crash basis and the primal simplex method."""
    A = sp.coo_matrix(model.A)
    glpk.glp_create_prob.restype = ctypes.c_void_p
    glpk.glp_get_col_prim.restype = ctypes.c_double
    glpk.glp_term_out(0)
    lp = ctypes.c_void_p(glpk.glp_create_prob())
    glpk.glp_add_rows(lp, A.shape[0])
    glpk.glp_add_cols(lp, A.shape[1])
    set_glpk_limits(glpk.glp_set_row_bnds, lp, model.row_lower, model.row_upper)
    set_glpk_limits(glpk.glp_set_col_bnds, lp, model.col_lower, model.col_upper)
    for j, cost in enumerate(model.minimised_cost().tolist()):
        glpk.glp_set_obj_coef(lp, j + 1, ctypes.c_double(cost))
    rows, columns = (pointer(np.r_[0, index + 1], np.int32) for index in (A.row, A.col))
    glpk.glp_load_matrix(lp, A.nnz, rows, columns, pointer(np.r_[0, A.data]))
    settings = GlpkSimplexSettings()
    glpk.glp_init_smcp(ctypes.byref(settings))
    settings.presolve = 1
    glpk.glp_simplex(lp, ctypes.byref(settings))
    if glpk.glp_get_status(lp) != GLP_OPTIMAL:
        return None
    return np.array([glpk.glp_get_col_prim(lp, j + 1) for j in range(A.shape[1])])


def make_solver(peer: str) -> Callable[[Model], np.ndarray | None]:
    if peer == "clp":
        clp = open_library("Clp")
        return lambda model: solve_with_clp(model, clp)
    if peer == "glpk":
        glpk = open_library("glpk")
        return lambda model: solve_with_glpk(model, glpk)
    return highs.solve_lazily if peer == "lazy" else lambda model: highs.solve_whole(model, peer)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("peer", choices=("simplex", "ipm", "lazy", "clp", "glpk"))
    parser.add_argument("model", type=Path)
    args = parser.parse_args()
    model, solver = load(args.model), make_solver(args.peer)
    print(READY, flush=True)
    start = time.perf_counter()
    x = solver(model)
    seconds = time.perf_counter() - start
    if x is None:
        print(json.dumps({"status": "no optimum"}))
    else:
        objective = float(model.cost @ x + model.offset)
        print(json.dumps({"status": "optimal", "objective": objective, "seconds": seconds}))


if __name__ == "__main__":
    main()
