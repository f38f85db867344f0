#!/usr/bin/env python3
"""Times the methods of `boxlp solve` against each other. Prints Markdown tables: the methods side by side,
growth with the rows, where ScaLAPACK starts to pay, and the Box method's share of the work on Netlib."""

from __future__ import annotations

import argparse
import os
import sys
from pathlib import Path

import harness
import workloads
from harness import Answer

METHODS = {
    "shell-2000-8": "box ellipsoid barrier simplex",
    "shell-20000-20": "box ellipsoid barrier simplex",
    "shell-200000-100": "box barrier simplex",
    "shell-20000-200": "box barrier simplex",
    "shell-20000-300": "barrier simplex",
    "median-50-50000": "box barrier simplex",
}
GROWTH = ["shell-20000-100", "shell-200000-100", "shell-2000000-100"]
BLOCKS = [125, 250, 500, 1000, 2000]


def build(name: str, args: argparse.Namespace) -> Path:
    return workloads.build(args.workloads, name) or sys.exit(f"cannot make {name}")


def solve_on_ranks(model: Path, ranks: int, flags: list[str], args: argparse.Namespace) -> Answer:
    launcher = ["mpirun", "--oversubscribe", "--bind-to", "none", "-n", str(ranks)]
    words = ["solve", model, "--threads", 1, *flags]
    answers = [harness.run_boxlp(args.boxlp, words, launcher) for _ in range(args.runs)]
    return sorted(answers, key=lambda answer: answer["seconds"]["compute"])[args.runs // 2]


def compare_methods(args: argparse.Namespace) -> None:
    harness.print_header("Model", "Method", "Seconds", "Own iterations", "Simplex pivots", "Passes")
    for name, methods in METHODS.items():
        for method in methods.split():
            answer = harness.time_boxlp(
                args.boxlp, ["solve", build(name, args), "--method", method], args.runs
            )
            counts = answer["iterations"]
            passes = f"{answer['passes']:.1f}" if answer.get("passes") else ""
            seconds = harness.format_seconds(answer["seconds"]["compute"])
            harness.print_row(name, method, seconds, counts[method], counts["simplex"], passes)


def show_growth(args: argparse.Namespace) -> None:
    harness.print_header("Model", "Ranks", "Seconds", "Passes", "Share of A, MB", "Peak memory, MB")
    for name, ranks in [(name, 1) for name in GROWTH] + [(GROWTH[-1], 4)]:
        answer = solve_on_ranks(build(name, args), ranks, [], args)
        share = 8 * answer["rows"] * answer["columns"] / ranks / 2**20
        seconds = harness.format_seconds(answer["seconds"]["compute"])
        memory = f"{answer['peak_memory_mb']:.0f}"
        harness.print_row(name, ranks, seconds, f"{answer['passes']:.1f}", f"{share:.0f}", memory)


def compare_factors(args: argparse.Namespace) -> None:
    many = f"{args.ranks} ranks"
    harness.print_header(
        "Barrier on", "1 rank, dense", "1 rank, ScaLAPACK", f"{many}, dense", f"{many}, ScaLAPACK"
    )
    for columns in BLOCKS:
        name = f"shell-20000-{columns}"
        answers = [
            solve_on_ranks(build(name, args), ranks, ["--method", "barrier", "--factor", factor], args)
            for ranks in (1, args.ranks)
            for factor in ("dense", "scalapack")
        ]
        harness.print_row(name, *(harness.format_seconds(a["seconds"]["compute"]) for a in answers))


def show_box_share(args: argparse.Namespace) -> None:
    if not args.netlib:
        print("Left out: no --netlib folder.")
        return
    groups: dict[str, list[tuple[int, int, int]]] = {"None": [], "Up to a tenth": [], "More": []}
    for model in sorted(args.netlib.glob("*.mps*")):
        if harness.run_boxlp(args.boxlp, ["info", model])["rows"] >= 1000:
            continue
        counts = harness.run_boxlp(args.boxlp, ["solve", model, "--method", "box"])["iterations"]
        alone = harness.run_boxlp(args.boxlp, ["solve", model, "--method", "simplex"])["iterations"][
            "simplex"
        ]
        box, pivots = counts["box"], counts["simplex"]
        group = "None" if pivots == 0 else "Up to a tenth" if 10 * pivots <= box else "More"
        groups[group].append((box, pivots, alone))
    harness.print_header(
        "Pivots, beside the Box iterations",
        "Models",
        "Box iterations",
        "Pivots",
        "Pivots of `--method simplex`",
    )
    for group, rows in groups.items():
        harness.print_row(group, len(rows), *(f"{sum(row[k] for row in rows):,}" for k in range(3)))


TABLES = {
    "methods": compare_methods,
    "growth": show_growth,
    "factors": compare_factors,
    "box": show_box_share,
}


def main() -> None:
    parser = harness.make_parser(__doc__)
    parser.add_argument("--tables", nargs="+", default=list(TABLES), choices=TABLES)
    parser.add_argument("--ranks", type=int, default=2, help="for the factors")
    parser.add_argument("--netlib", type=Path, help="a folder of Netlib models in MPS format")
    args = parser.parse_args()
    if os.geteuid() == 0:
        os.environ.update(OMPI_ALLOW_RUN_AS_ROOT="1", OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1")
    print(f"{harness.describe_machine()}; one thread a rank.")
    for table in args.tables:
        print()
        TABLES[table](args)


if __name__ == "__main__":
    main()
