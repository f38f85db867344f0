#!/usr/bin/env python3
"""Times boxlp's polyhedral tools beside cddlib, lrs and qhull, one core each, and prints a Markdown table.
Every time is that of whole commands, reading and writing included. The peers project by listing the vertices
and taking the hull of their shadows. Exits with 1 if lrs, which is exact, finds another count."""

from __future__ import annotations

import itertools
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import harness
import polyhedra
from polyhedra import Runner, cdd_text, last_matrix, qhull_text

PEERS = ("cddlib, floating point", "cddlib, GMP", "lrs", "qhull")
CONVERTERS = (["cddexec", "--rep"], ["cddexec_gmp", "--rep"], ["lrs"])
SCREENERS = (["cddexec", "--redcheck"], ["cddexec_gmp", "--redcheck"], ["redund"])
SCALE = 10_000
KEPT = 3

Pipeline = Callable[[Runner], int]


@dataclass
class Task:
    title: str
    file: str
    text: str
    words: list[str]
    key: str
    pipelines: list[Pipeline]


def gaussian(count: int, dimension: int) -> np.ndarray:
    return np.rint(SCALE * np.random.default_rng(1).standard_normal((count, dimension))).astype(int)


def point_text(points: np.ndarray) -> str:
    return cdd_text(([1, *point] for point in points.tolist()), "V", "integer")


def side_text(normals: np.ndarray, limit: int) -> str:
    return cdd_text(([limit, *normal] for normal in (-normals).tolist()), "H", "integer")


def count_rows(command: list[str], text: str) -> Pipeline:
    return lambda run: len(last_matrix(run(command, text)))


def qhull_vertices(run: Runner, normals: np.ndarray, limit: int) -> list[list[str]]:
    sides = qhull_text([[*normal, -limit] for normal in normals.tolist()])
    return [line.split() for line in run(["qhalf", "H0", "Fp"], sides).splitlines()[2:]]


def qhull_facets(run: Runner, points: list[list[str]]) -> int:
    return int(run(["qconvex", "n"], qhull_text(points)).split()[1])


def extreme_points(count: int, dimension: int) -> Task:
    points = gaussian(count, dimension)
    text = point_text(points)
    pipelines = [count_rows(command, text) for command in SCREENERS]
    pipelines.append(lambda run: int(run(["qconvex", "Fx"], qhull_text(points.tolist())).split()[0]))
    title = f"Extreme points of {count:,} Gaussian points in {dimension} dimensions"
    return Task(title, "in.ext", text, ["screen"], "vertices", pipelines)


def facets_of(title: str, points: np.ndarray) -> Task:
    text = point_text(points)
    pipelines = [count_rows(command, text) for command in CONVERTERS]
    pipelines.append(lambda run: qhull_facets(run, points.tolist()))
    return Task(f"Facets of {title}", "in.ext", text, ["enumerate", "-o", "out.ine"], "facets", pipelines)


def vertices_of(title: str, normals: np.ndarray, limit: int) -> Task:
    text = side_text(normals, limit)
    pipelines = [count_rows(command, text) for command in CONVERTERS]
    pipelines.append(lambda run: len(qhull_vertices(run, normals, limit)))
    return Task(f"Vertices of {title}", "in.ine", text, ["enumerate", "-o", "out.ext"], "vertices", pipelines)


def projection(count: int, dimension: int) -> Task:
    normals = gaussian(count, dimension)
    text = side_text(normals, SCALE)

    def by_vertices(command: list[str]) -> Pipeline:
        def pipeline(run: Runner) -> int:
            shadows = [row[: KEPT + 1] for row in last_matrix(run(command, text))]
            numbers = "real" if command[0] == "cddexec" else "rational"
            return len(last_matrix(run(command, cdd_text(shadows, "V", numbers))))

        return pipeline

    pipelines = [by_vertices(command) for command in CONVERTERS]
    pipelines.append(lambda run: qhull_facets(run, [v[:KEPT] for v in qhull_vertices(run, normals, SCALE)]))
    title = f"Projection of {count} random inequalities from {dimension} columns to {KEPT}"
    return Task(title, "in.ine", text, ["project", "--keep", "1,2,3", "-o", "out.ine"], "facets", pipelines)


def cuts(nodes: int) -> np.ndarray:
    sides = [(0, *rest) for rest in itertools.product((0, 1), repeat=nodes - 1)]
    return np.array([[a ^ b for a, b in itertools.combinations(side, 2)] for side in sides])


def make_tasks() -> dict[str, Task]:
    cube = np.vstack([np.eye(14, dtype=int), -np.eye(14, dtype=int)])
    return {
        "extreme": extreme_points(10_000, 10),
        "hull": facets_of("1,000 Gaussian points in 6 dimensions", gaussian(1000, 6)),
        "cut": facets_of("the cut polytope of 6 nodes", cuts(6)),
        "random": vertices_of("60 random inequalities in 8 dimensions", gaussian(60, 8), SCALE),
        "cube": vertices_of("the cube in 14 dimensions", cube, 1),
        "project": projection(40, 7),
    }


def main() -> int:
    tasks = make_tasks()
    parser = harness.make_parser(__doc__)
    parser.add_argument("--tasks", nargs="+", default=list(tasks), choices=tasks)
    args = parser.parse_args()
    print(f"One core of: {harness.describe_machine()}. In seconds:\n")
    harness.print_header("Task", "Found", "boxlp", *PEERS, "Fastest peer over boxlp")
    sound = True
    with tempfile.TemporaryDirectory() as scratch:
        for task in (tasks[name] for name in args.tasks):
            words = [Path(scratch) / word if word.startswith("out.") else word for word in task.words]
            model = polyhedra.write(Path(scratch), task.file, task.text)
            seconds, answer = polyhedra.time_whole_command(
                args.boxlp, [words[0], model, *words[1:]], args.runs
            )
            ours = answer[task.key]
            peers = [polyhedra.time_pipeline(pipeline, args.peer_limit) for pipeline in task.pipelines]
            sound &= peers[PEERS.index("lrs")].get("found", ours) == ours
            harness.print_row(
                task.title,
                f"{ours:,}",
                harness.format_seconds(seconds),
                *polyhedra.compare(seconds, ours, peers),
            )
    return int(not sound)


if __name__ == "__main__":
    sys.exit(main())
