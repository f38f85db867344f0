#!/usr/bin/env python3
"""Holds the cost model of docs/clusters.md against the collective calls and bytes that runs count, and prints
a Markdown table. Counts need no idle cores, so the ranks may outnumber them."""

from __future__ import annotations

import os
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import harness
from runs import Run, load_run

Cost = tuple[int, float, float]  # steps; then calls and bytes of one rank over the whole run


def box_cost(run: Run, p: int, n: int) -> Cost:
    steps = run.facts["box_iterations"]
    return steps, 8.5 * steps + 100, steps * (24 * n + 64 * (n + 4) / p) + 48 * n * n


def barrier_cost(run: Run, p: int, n: int) -> Cost:
    steps = run.facts["barrier_iterations"]
    return steps, 20 * steps + 160, (steps + 2) * (8 * n * n + 48 * n)


def working_set_cost(run: Run, p: int, n: int) -> Cost:
    steps, rows = run.facts["rounds"], n + 1.5 * max(64, n // 2, min(2 * n, 256))
    return steps, 45 * steps, steps * rows * (8 * (n + 4) * (p - 1) / p**2 + 20)


def screening_cost(run: Run, p: int, n: int) -> Cost:
    steps, sides, working = run.facts["rounds"], run.facts["rows"], run.settled["facets"]
    dealt = sides * (8 * n + 224) * (p - 1) / p**2
    return steps, 48 * steps + 300, dealt + working * (25 * (n + 4) * (p - 1) + 500) / p


CASES: dict[str, tuple[tuple[int, int], str, Callable[[Run, int, int], Cost]]] = {
    "Box": ((40000, 60), "solve --method box --factor dense", box_cost),
    "Barrier": ((40000, 60), "solve --method barrier --factor dense", barrier_cost),
    "Working set": ((40000, 60), "solve --method simplex", working_set_cost),
    "Screening": ((60000, 7), "screen", screening_cost),
}


def main() -> int:
    parser = harness.make_parser(__doc__)
    parser.add_argument("--ranks", type=int, nargs="+", default=[1, 2, 4, 8, 16])
    args = parser.parse_args()
    os.environ.update(OMPI_ALLOW_RUN_AS_ROOT="1", OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1")
    harness.print_header("Method", "Ranks", "Steps", "Calls", "Model", "kB", "Model")
    with tempfile.TemporaryDirectory() as scratch:
        model, result = Path(scratch, "model.h5"), Path(scratch, "result.h5")
        for name, (size, words, cost) in CASES.items():
            harness.run_boxlp(args.boxlp, ["generate", "shell", *size, "-o", model])
            for p in args.ranks:
                launcher = f"mpirun --oversubscribe --bind-to none --mca mpi_yield_when_idle 1 -n {p}".split()
                harness.run_boxlp(args.boxlp, [*words.split(), model, "-o", result, "--threads", 1], launcher)
                run = load_run(result)
                steps, calls, sent = cost(run, p, size[1])
                shared = p > 1  # one rank never calls MPI
                figures = (run.calls.mean(), shared * calls, run.sent.mean() / 1e3, shared * sent / 1e3)
                title = f"{name}, {size[0]:,} × {size[1]}" if p == args.ranks[0] else ""
                harness.print_row(title, p, steps, *(f"{figure:,.0f}" for figure in figures))
    return 0


if __name__ == "__main__":
    sys.exit(main())
