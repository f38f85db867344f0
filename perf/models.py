"""The model that the benchmarks share, and its HDF5 form."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import scipy.sparse as sp

INF = np.inf
VECTORS = ("row_lower", "row_upper", "col_lower", "col_upper", "cost")


@dataclass
class Model:
    """Optimise cost.x + offset over row_lower <= A x <= row_upper, col_lower <= x <= col_upper."""

    A: Any  # a NumPy array or a SciPy CSR matrix
    row_lower: np.ndarray
    row_upper: np.ndarray
    col_lower: np.ndarray
    col_upper: np.ndarray
    cost: np.ndarray
    sense: str = "min"
    offset: float = 0.0

    def row_norms(self) -> np.ndarray:
        """Euclidean lengths, with 1 for a zero row."""
        if sp.issparse(self.A):
            squares = np.asarray(self.A.multiply(self.A).sum(axis=1)).ravel()
        else:
            squares = np.einsum("ij,ij->i", self.A, self.A)
        return np.sqrt(np.where(squares > 0, squares, 1))

    def row(self, i: int) -> np.ndarray:
        return self.A[i].toarray().ravel() if sp.issparse(self.A) else self.A[i]

    def minimised_cost(self) -> np.ndarray:
        return self.cost if self.sense == "min" else -self.cost


def save(model: Model, path: Path) -> None:
    partial = path.with_suffix(".partial")
    with h5py.File(partial, "w") as file:
        file.attrs["format_version"] = 1
        group = file.create_group("model")
        group.attrs["sense"] = model.sense
        group.attrs["offset"] = model.offset
        for name in VECTORS:
            group[name] = getattr(model, name)
        if sp.issparse(model.A):
            csr = group.create_group("A")
            csr.attrs["shape"] = model.A.shape
            for name in ("indptr", "indices", "data"):
                csr[name] = getattr(model.A, name)
        else:
            group["A"] = model.A
    partial.rename(path)


def load(path: Path) -> Model:
    """Reads an .h5 model; harness.as_hdf5 makes one of any other format."""
    with h5py.File(path) as file:
        group = file["model"]
        A = group["A"]
        if isinstance(A, h5py.Group):
            A = sp.csr_matrix((A["data"][:], A["indices"][:], A["indptr"][:]), shape=tuple(A.attrs["shape"]))
        else:
            A = A[:]
        sense = group.attrs.get("sense", "min")

        def vector(name: str, length: int, default: float) -> np.ndarray:
            return group[name][:].astype(float) if name in group else np.full(length, default)

        m, n = A.shape
        return Model(
            A,
            vector("row_lower", m, -INF),
            vector("row_upper", m, INF),
            vector("col_lower", n, -INF),
            vector("col_upper", n, INF),
            vector("cost", n, 0.0),
            sense.decode() if isinstance(sense, bytes) else sense,
            float(group.attrs.get("offset", 0)),
        )
