"""Seeded benchmark models. A name is FAMILY-ARG-..., such as shell-200000-100, shannon-7 or grid-118_ieee;
the random families take a seed as an optional last argument."""

from __future__ import annotations

import gzip
import itertools
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse as sp

from models import INF, Model, save


def _free_inequalities(A: Any, b: np.ndarray, cost: np.ndarray) -> Model:
    m, n = A.shape
    return Model(A, np.full(m, -INF), b, np.full(n, -INF), np.full(n, INF), cost, "max")


def _skewed_ball(m: int, n: int, seed: int, depth: float) -> Model:
    """Half-spaces around a ball, stretched 100:1, rotated and moved off the origin."""
    rng = np.random.default_rng(seed)
    normals = rng.standard_normal((m, n))
    normals /= np.linalg.norm(normals, axis=1)[:, None]
    rotations = [np.linalg.qr(rng.standard_normal((n, n)))[0] for _ in range(2)]
    A = normals @ (rotations[0] * np.geomspace(0.1, 10, n) @ rotations[1])
    b = 1 + depth * rng.random(m) + A @ (3 * rng.standard_normal(n))
    return _free_inequalities(A, b, rng.standard_normal(n))


def sphere(m: str, n: str, seed: str = "1") -> Model:
    """Every row touches an ellipsoid, so every row is a facet."""
    return _skewed_ball(int(m), int(n), int(seed), 0)


def shell(m: str, n: str, seed: str = "1") -> Model:
    """Rows lie 1 to 11 radii from the centre, so most are redundant."""
    return _skewed_ball(int(m), int(n), int(seed), 10)


def padded(m: str, facets: str, n: str, seed: str = "1") -> Model:
    """A sphere's rows, among sums of three of them moved outwards: the facets stay as m grows."""
    core, rng = sphere(facets, n, seed), np.random.default_rng(int(seed))
    picks = rng.integers(int(facets), size=(int(m) - int(facets), 3))
    A = np.vstack([core.A, core.A[picks].sum(axis=1)])
    b = np.concatenate([core.row_upper, core.row_upper[picks].sum(axis=1) + rng.random(len(picks))])
    order = rng.permutation(int(m))
    return _free_inequalities(A[order], b[order], core.cost)


def minimax(points: str, n: str, seed: str = "1") -> Model:
    """Chebyshev regression: minimise t with |X w - y| <= t; two rows per point."""
    rng = np.random.default_rng(int(seed))
    X = rng.standard_normal((int(points), int(n) - 1))
    y = X @ rng.standard_normal(X.shape[1]) + rng.uniform(-1, 1, len(X))
    A = np.hstack([np.vstack([X, -X]), -np.ones((2 * len(X), 1))])
    return _free_inequalities(A, np.concatenate([y, -y]), -np.eye(int(n))[-1])


def median(n: str, points: str, seed: str = "1") -> Model:
    """The dual of median regression: few equations, many columns, all in [0, 1]."""
    rng = np.random.default_rng(int(seed))
    X = rng.standard_normal((int(n), int(points)))
    X[0] = 1
    y = rng.standard_normal(len(X)) @ X + rng.standard_t(3, X.shape[1])
    half = X.sum(axis=1) / 2
    return Model(X, half, half, np.zeros(len(y)), np.ones(len(y)), y, "max")


def flow(side: str, dimensions: str, seed: str = "1") -> Model:
    """Least-cost flow with losses on a grid: a sparse model whose Cholesky factor fills in."""
    k, d, rng = int(side), int(dimensions), np.random.default_rng(int(seed))
    nodes = np.arange(k**d).reshape((k,) * d)
    lows = np.concatenate([nodes.take(range(k - 1), axis).ravel() for axis in range(d)])
    highs = np.concatenate([nodes.take(range(1, k), axis).ravel() for axis in range(d)])
    forward = rng.random(len(lows)) < 0.5
    ends = np.concatenate([np.where(forward, lows, highs), np.where(forward, highs, lows)])
    n = len(lows)
    entries = np.concatenate([-np.ones(n), rng.uniform(0.9, 1, n)])
    A = sp.csr_matrix((entries, (ends, np.tile(np.arange(n), 2))), shape=(k**d, n))
    demand = A @ rng.random(n)
    return Model(A, demand, demand, np.zeros(n), rng.uniform(1, 3, n), rng.uniform(-1, 3, n))


def shannon(variables: str) -> Model:
    """All H(A|C) >= 0 and I(A;B|C) >= 0 on k variables: a cone with k + C(k,2) 2^(k-2) facets."""
    k = int(variables)
    rows: list[list[tuple[int, int]]] = []
    for roles in itertools.product(range(4), repeat=k):
        a, b, c = (sum(1 << i for i, r in enumerate(roles) if r == role) for role in (1, 2, 3))
        if a and not b:
            rows.append([(a | c, -1), (c, 1)])
        elif 0 < a < b:
            rows.append([(a | c, -1), (b | c, -1), (a | b | c, 1), (c, 1)])
    np.random.default_rng(k).shuffle(rows)
    i, j, v = zip(*((i, s - 1, v) for i, row in enumerate(rows) for s, v in row if s), strict=True)
    A = sp.csr_matrix((np.array(v, dtype=float), (i, j)), shape=(len(rows), 2**k - 1))
    return _free_inequalities(A, np.zeros(len(rows)), np.zeros(2**k - 1))


def _matpower_table(text: str, name: str) -> np.ndarray:
    found = re.search(rf"mpc\.{name} = \[(.*?)\];", text, re.S)
    if not found:
        raise ValueError(f"the network has no table mpc.{name}")
    return np.array([line.split(";")[0].split() for line in found[1].strip().splitlines()], dtype=float)


def grid(path: Path) -> Model:
    """DC flow limits of a PGLib network, intact and after each single line outage.

    Columns are the buses' net injections in per unit, from full load to full generation;
    row 0 balances them. The objective pays for generation and values load served.
    """
    text = gzip.decompress(path.read_bytes()).decode() if path.suffix == ".gz" else path.read_text()
    bus, gen, line = (_matpower_table(text, name) for name in ("bus", "gen", "branch"))
    gen, line = gen[gen[:, 7] > 0], line[line[:, 10] > 0]
    index = {number: i for i, number in enumerate(bus[:, 0])}
    incidence = np.zeros((len(line), len(bus)))
    for end, sign in ((0, 1), (1, -1)):
        incidence[np.arange(len(line)), [index[b] for b in line[:, end]]] = sign
    flow = incidence / line[:, 3, None]
    ptdf = np.zeros_like(flow)
    ptdf[:, 1:] = flow[:, 1:] @ np.linalg.inv(incidence[:, 1:].T @ flow[:, 1:])
    transfer = ptdf @ incidence.T

    upper = np.maximum(-bus[:, 2], 0)
    np.add.at(upper, [index[b] for b in gen[:, 0]], np.maximum(gen[:, 8], 0))
    lower = np.minimum(-bus[:, 2], 0)
    live = upper > lower
    ptdf, rating = ptdf[:, live], line[:, 5] / 100
    blocks, limits = [np.ones((1, live.sum())), ptdf], [np.zeros(1), rating]
    for out in np.flatnonzero(np.abs(1 - np.diag(transfer)) > 1e-6):  # bridges would island the grid
        others = np.arange(len(line)) != out
        blocks.append((ptdf + np.outer(transfer[:, out] / (1 - transfer[out, out]), ptdf[out]))[others])
        limits.append(rating[others])
    A, limit = np.vstack(blocks), np.concatenate(limits)
    A[np.abs(A) < 1e-9] = 0
    price = np.random.default_rng(len(bus)).uniform(0, 30, len(bus)) + np.where(upper > 0, 10, 50)
    return Model(A, -limit, limit, lower[live] / 100, upper[live] / 100, price[live])


FAMILIES: dict[str, Callable[..., Model]] = {
    "sphere": sphere,
    "shell": shell,
    "padded": padded,
    "minimax": minimax,
    "median": median,
    "flow": flow,
    "shannon": shannon,
}


def build(folder: Path, name: str, grids: Path | None = None) -> Path | None:
    """The model's HDF5 file in `folder`, made if need be. None for a grid that `grids` lacks."""
    path = folder / f"{name}.h5"
    if path.exists():
        return path
    family, *arguments = name.split("-")
    if family == "grid":
        cases = sorted(grids.glob(f"pglib_opf_case{arguments[0]}.m*")) if grids else []
        if not cases:
            return None
        model = grid(cases[0])
    else:
        model = FAMILIES[family](*arguments)
    folder.mkdir(parents=True, exist_ok=True)
    save(model, path)
    return path
