#!/usr/bin/env python3
"""Runs strong and weak scaling studies through the scripts in jobs/, prints a Markdown table and draws the
plots, all from the timings in the result files. With --from it only reports on studies that have been run."""

from __future__ import annotations

import argparse
import os
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, NullLocator, PercentFormatter

import harness
import workloads
from runs import Run, load_run

JOBS = harness.PERF.parent / "jobs"
STRONG = {
    "screen grid-300_ieee": [],
    "screen shell-100000-12": [],
    "solve shell-20000-1000": ["--factor", "scalapack"],
    "solve flow-14-4": ["--method", "barrier"],
}
WEAK = ("solve", "shell", 500000, 100)


@dataclass
class Study:
    name: str
    weak: bool
    runs: list[Run]  # by rising number of ranks

    def ranks(self) -> np.ndarray:
        return np.array([run.ranks for run in self.runs])

    def speed_up(self) -> np.ndarray:
        """In a weak study, of the work done per second."""
        faster = np.array([self.runs[0].time / run.time for run in self.runs])
        return faster * (self.ranks() if self.weak else self.runs[0].ranks)


def find_studies(folder: Path) -> list[Study]:
    studies = []
    for kind in ("strong", "weak"):
        runs = sorted(map(load_run, folder.glob(f"{kind}-*.h5")), key=lambda run: run.ranks)
        if runs:
            studies.append(Study(f"{folder.resolve().name} ({kind})", kind == "weak", runs))
    return studies


def run_study(
    script: str, before: Sequence[object], flags: Sequence[str], folder: Path, args: argparse.Namespace
) -> Study:
    """For each number of ranks, the run with the median time counts."""
    settings = {"BOXLP": str(args.boxlp.resolve()), "RANKS": str(args.ranks), "THREADS": str(args.threads)}
    repeats = []
    for _ in range(args.runs):
        command = [str(JOBS / script), *map(str, before), str(folder), *flags]
        subprocess.run(command, env={**os.environ, **settings}, stdout=subprocess.DEVNULL, check=True)
        repeats.append(find_studies(folder)[0])
    by_ranks = zip(*(study.runs for study in repeats), strict=True)
    medians = [sorted(runs, key=lambda run: run.time)[args.runs // 2] for runs in by_ranks]
    return Study(repeats[0].name, repeats[0].weak, medians)


def run_studies(args: argparse.Namespace, scratch: Path) -> list[Study]:
    studies = []
    for name, flags in STRONG.items():
        command, workload = name.split()
        model = workloads.build(args.workloads, workload, args.grids)
        if model:
            studies.append(run_study("strong-scaling.sbatch", [command, model], flags, scratch / name, args))
    name = "{} {}-{}-{} per rank".format(*WEAK)
    return [*studies, run_study("weak-scaling.sbatch", WEAK, [], scratch / name, args)]


def print_table(studies: list[Study]) -> None:
    titles = (
        "Ranks",
        "Threads",
        "Seconds",
        "Speed-up",
        "Efficiency",
        "Communication",
        "Imbalance",
        "Peak MB",
    )
    harness.print_header("Study", *titles)
    for study in studies:
        for run, speed_up in zip(study.runs, study.speed_up(), strict=True):
            shares = (speed_up / run.ranks, run.communication_share, run.imbalance)
            harness.print_row(
                study.name if run is study.runs[0] else "",
                run.ranks,
                run.facts["threads"],
                harness.format_seconds(run.time),
                f"{speed_up:.2f}",
                *(f"{share:.0%}" for share in shares),
                f"{run.memory.max():.0f}",
            )


def draw_curves(studies: list[Study], path: Path) -> None:
    figure, grid = plt.subplots(2, 2, figsize=(9, 7), layout="constrained")
    titles = (
        "Speed-up",
        "Efficiency",
        "Time in communication, waiting included",
        "Imbalance: busiest rank over mean",
    )
    counts = sorted({run.ranks for study in studies for run in study.runs})
    for study in studies:
        shares, imbalances = zip(
            *((run.communication_share, run.imbalance) for run in study.runs), strict=True
        )
        curves = (study.speed_up(), study.speed_up() / study.ranks(), shares, imbalances)
        for axes, curve in zip(grid.flat, curves, strict=True):
            axes.plot(study.ranks(), curve, "s--" if study.weak else "o-", label=study.name, clip_on=False)
    grid[0, 0].plot(counts, counts, ":", color="grey", label="ideal")
    grid[0, 1].axhline(1, linestyle=":", color="grey")
    for axes, title in zip(grid.flat, titles, strict=True):
        axes.set(title=title, xlabel="Ranks", xscale="log")
        axes.set_xticks(counts, [str(count) for count in counts])
        axes.xaxis.set_minor_locator(NullLocator())
        axes.grid(alpha=0.3)
        if axes is not grid[0, 0]:
            axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
            axes.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
            axes.set_ylim(0, max(0.1, 1.05 * axes.get_ylim()[1]))
    grid[0, 0].set_yscale("log", base=2)
    grid[0, 0].yaxis.set_major_formatter("{x:g}")
    grid[0, 0].yaxis.set_minor_locator(NullLocator())
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=2, frameon=False)
    figure.savefig(path, dpi=100)


def draw_phases_of(study: Study, axes: Axes) -> None:
    labels = [str(count) for count in study.ranks()]
    below = np.zeros(len(labels))
    for name in dict.fromkeys(name for run in study.runs for name in run.phases):
        seconds = np.array([run.phases[name].mean() if name in run.phases else 0 for run in study.runs])
        axes.bar(labels, seconds, 0.6, bottom=below, label=name)
        below += seconds
    rest = np.maximum(0, np.array([run.seconds.mean() for run in study.runs]) - below)
    axes.bar(labels, rest, 0.6, bottom=below, label="other", color="lightgrey")
    axes.set(xlabel="Ranks", ylabel="Seconds, mean of the ranks")
    axes.set_title(study.name, fontsize=10)
    axes.legend(fontsize=8, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)


def draw_phases(studies: list[Study], path: Path) -> None:
    height = (len(studies) + 1) // 2
    figure = plt.figure(figsize=(10, 3.2 * height), layout="constrained")
    for place, study in enumerate(studies, 1):
        draw_phases_of(study, figure.add_subplot(height, min(2, len(studies)), place))
    figure.savefig(path, dpi=100)


def main() -> int:
    parser = harness.make_parser(__doc__)
    add = parser.add_argument
    add("--ranks", type=int, default=len(os.sched_getaffinity(0)), help="the most; by default, the cores")
    add("--threads", type=int, default=1, help="per rank")
    add("--from", dest="folders", type=Path, nargs="+", help="output folders of jobs/*-scaling.sbatch")
    add("--plots", type=Path, default=Path(), help="where scaling.png and scaling-phases.png go")
    args = parser.parse_args()
    if args.folders:
        studies = [study for folder in args.folders for study in find_studies(folder)]
    else:
        print(f"On: {harness.describe_machine()}.\n")
        with tempfile.TemporaryDirectory() as scratch:
            studies = run_studies(args, Path(scratch))
    if not studies:
        sys.exit("these folders hold no strong-RANKS.h5 or weak-RANKS.h5")
    print_table(studies)
    args.plots.mkdir(parents=True, exist_ok=True)
    plt.switch_backend("agg")
    draw_curves(studies, args.plots / "scaling.png")
    draw_phases(studies, args.plots / "scaling-phases.png")
    return 0


if __name__ == "__main__":
    sys.exit(main())
