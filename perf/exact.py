#!/usr/bin/env python3
"""Times `boxlp screen --exact` beside lrs and cddlib on integer copies of generated models, one core each.
Every time is that of the whole command; boxlp's includes writing its certificates, which are then verified.
Exits with 1 if a peer that finishes keeps other facets."""

from __future__ import annotations

import math
import sys
import tempfile
from collections.abc import Iterable
from fractions import Fraction
from pathlib import Path

import h5py
import numpy as np
import scipy.sparse as sp

import harness
import models
import polyhedra
import workloads

PEERS = {"lrs `redund`": ["redund"], "`cddexec_gmp --redcheck`": ["cddexec_gmp", "--redcheck"]}
SCALE = 10_000


def integer_rows(model: models.Model) -> list[list[int]]:
    """Rows (b, -a); those of a model that is not in integers are scaled and rounded."""
    dense = model.A.toarray() if sp.issparse(model.A) else model.A
    rows = np.column_stack([model.row_upper, -dense])
    return np.rint(rows if np.array_equal(rows, np.rint(rows)) else rows * SCALE).astype(int).tolist()


def as_set(rows: Iterable[Iterable[int | str]]) -> set[tuple[int, ...]]:
    """The rows in lowest integers."""
    found = set()
    for row in rows:
        numbers = [Fraction(number) for number in row]
        denominator = math.lcm(*(number.denominator for number in numbers))
        integers = [int(number * denominator) for number in numbers]
        divisor = math.gcd(*integers)
        found.add(tuple(number // divisor for number in integers))
    return found


def time_peer(command: list[str], text: str, limit: float) -> harness.Answer:
    return polyhedra.time_pipeline(lambda run: as_set(polyhedra.last_matrix(run(command, text))), limit)


def main() -> int:
    parser = harness.make_parser(__doc__)
    parser.add_argument(
        "--models", nargs="+", default=["shell-2000-8", "shannon-6"], help="from workloads.py"
    )
    args = parser.parse_args()
    print(f"One core of: {harness.describe_machine()}. In seconds:\n")
    harness.print_header("Model", "Size", "Facets", "boxlp", *PEERS, "Faster peer over boxlp")
    sound = True
    with tempfile.TemporaryDirectory() as scratch:
        for name in args.models:
            source = workloads.build(args.workloads, name)
            assert source is not None
            rows = integer_rows(models.load(source))
            text = polyhedra.cdd_text(rows, "H", "integer")
            model, result = polyhedra.write(Path(scratch), "model.ine", text), Path(scratch) / "result.h5"
            seconds, _ = polyhedra.time_whole_command(
                args.boxlp, ["screen", model, "--exact", "-o", result], args.runs
            )
            harness.run_boxlp(args.boxlp, ["verify", model, result, "--exact"])
            with h5py.File(result) as file:
                ours = as_set(rows[i] for i in np.flatnonzero(file["screen/row_status"][:, 1] == 1))
            peers = [time_peer(command, text, args.peer_limit) for command in PEERS.values()]
            sound &= all(peer.get("found", ours) == ours for peer in peers)
            size = f"{len(rows):,} × {len(rows[0]) - 1}"
            harness.print_row(
                name,
                size,
                len(ours),
                harness.format_seconds(seconds),
                *polyhedra.compare(seconds, ours, peers),
            )
    return int(not sound)


if __name__ == "__main__":
    sys.exit(main())
