#!/usr/bin/env python3
"""Times `boxlp screen` beside a pipeline on HiGHS, cddlib and lrs, one core each, as a Markdown table.
The times of boxlp and HiGHS leave out reading and writing. boxlp makes its certificates, which are verified.
A peer that finds another number of facets is marked, and does not count."""

from __future__ import annotations

import argparse
import tempfile
from fractions import Fraction
from pathlib import Path

import numpy as np
import scipy.sparse as sp

import harness
import models
import polyhedra
import workloads
from harness import Answer

MODELS = ["grid-118_ieee", "shell-20000-10", "sphere-5000-10", "shannon-7", "shell-2000-8", "shannon-5"]
TEXT_PEERS = {"cddlib": (["cddexec", "--redcheck"], "real"), "lrs `redund`": (["redund"], "rational")}
MOST_TEXT_ENTRIES = 5_000_000


def as_inequalities(model: models.Model) -> np.ndarray:
    """A row (b, -a) for every side; an equality gives two."""
    A = np.vstack([model.A.toarray() if sp.issparse(model.A) else model.A, np.eye(len(model.cost))])
    upper = np.concatenate([model.row_upper, model.col_upper])
    lower = np.concatenate([model.row_lower, model.col_lower])
    rows = np.vstack([np.column_stack([upper, -A]), np.column_stack([-lower, A])])
    return rows[np.isfinite(rows[:, 0])]


def time_text_peer(command: list[str], numbers: str, path: Path, ours: Answer, limit: float) -> Answer:
    if ours["dimension"] < ours["columns"] or ours["rows"] * ours["columns"] > MOST_TEXT_ENTRIES:
        return {"status": "not run"}  # they count equalities in ways of their own
    rows = as_inequalities(models.load(path)).tolist()
    spelled = rows if numbers == "real" else [[Fraction(number) for number in row] for row in rows]
    text = polyhedra.cdd_text(spelled, "H", numbers)
    return polyhedra.time_pipeline(lambda run: len(polyhedra.last_matrix(run(command, text))), limit)


def print_model(name: str, path: Path, args: argparse.Namespace, scratch: Path) -> None:
    result = scratch / "result.h5"
    ours = harness.time_boxlp(args.boxlp, ["screen", path, "-o", result], args.runs)
    harness.run_boxlp(args.boxlp, ["verify", path, result])
    size, seconds = f"{ours['rows']:,} × {ours['columns']:,}", ours["seconds"]["compute"]
    cells = [name, size, f"{ours['facets']:,}", harness.format_seconds(seconds)]
    if args.alone:
        bare = harness.time_boxlp(args.boxlp, ["screen", path, "--no-certificates"], args.runs)
        harness.print_row(
            *cells, harness.format_seconds(bare["seconds"]["compute"]), f"{ours['peak_memory_mb']:,.0f}"
        )
        return
    peers = [harness.time_peer("screen_peer.py", [path], args.peer_limit)]
    for command, numbers in TEXT_PEERS.values():
        peers.append(time_text_peer(command, numbers, path, ours, min(args.peer_limit, args.text_limit)))
    ratio = polyhedra.compare(seconds, ours["facets"], peers[:1])[-1]
    harness.print_row(*cells, *polyhedra.compare(seconds, ours["facets"], peers)[:-1], ratio)


def main() -> None:
    parser = harness.make_parser(__doc__)
    parser.add_argument("models", nargs="*", default=MODELS, help="files, or names from workloads.py")
    parser.add_argument("--text-limit", type=float, default=600, help="a shorter limit for cddlib and lrs")
    parser.add_argument(
        "--alone", action="store_true", help="no peers, but memory and the certificates' cost"
    )
    args = parser.parse_args()
    print(f"One core of: {harness.describe_machine()}. In seconds:\n")
    titles = ["Without certificates", "Peak MB"] if args.alone else ["HiGHS", *TEXT_PEERS, "HiGHS over boxlp"]
    harness.print_header("Model", "Size", "Facets", "boxlp", *titles)
    with tempfile.TemporaryDirectory() as scratch:
        for name in args.models:
            if Path(name).exists():
                path = harness.as_hdf5(args.boxlp, Path(name), Path(scratch))
                print_model(Path(name).name.split(".")[0], path, args, Path(scratch))
            elif built := workloads.build(args.workloads, name, args.grids):
                print_model(name, built, args, Path(scratch))


if __name__ == "__main__":
    main()
