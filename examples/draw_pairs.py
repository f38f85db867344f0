#!/usr/bin/env python3
"""Draws a network as SVG, with the branches that have a kept limit and the outages behind those limits.

usage: draw_pairs.py DISPATCH.txt PAIRS.csv > PICTURE.svg

DISPATCH.txt is from `boxlp solve CASE.m --outages none --solution`, and gives the branches. A case has no
coordinates, so buses are placed by their distances in branches. That suits up to about a thousand buses.
"""

import csv
import sys
from collections import Counter
from pathlib import Path

import numpy as np
from scipy.sparse.csgraph import shortest_path

WIDTH, MARGIN, LEGEND = 860, 20, 30
LIMITED, OUTAGE, OTHER = "#c8372d", "#9ec5ec", "#b0b0b0"


def read_branches(path: Path) -> dict[str, tuple[str, str]]:
    table = next(part for part in path.read_text().split("\n\n") if part.startswith("branch\tfrom_bus"))
    rows = csv.DictReader(table.splitlines(), delimiter="\t")
    return {row["branch"]: (row["from_bus"], row["to_bus"]) for row in rows}


def place_buses(count: int, ends: list[tuple[int, int]]) -> np.ndarray:
    """Classical scaling, and then stress majorisation."""
    linked = np.zeros((count, count))
    linked[tuple(np.transpose(ends))] = 1
    hops = shortest_path(linked, directed=False)
    hops[np.isinf(hops)] = hops[np.isfinite(hops)].max() + 1
    centring = np.eye(count) - 1 / count
    values, vectors = np.linalg.eigh(-centring @ hops**2 @ centring / 2)
    places = vectors[:, [-1, -2]] * np.sqrt(np.abs(values[[-1, -2]]))
    places += np.random.default_rng(0).normal(scale=0.01, size=places.shape)
    weights = np.divide(1, hops**2, out=np.zeros_like(hops), where=hops > 0)
    inverse = np.linalg.pinv(np.diag(weights.sum(1)) - weights)
    for _ in range(300):
        pull = weights * hops / np.maximum(np.linalg.norm(places[:, None] - places, axis=2), 1e-9)
        places = inverse @ (pull.sum(1)[:, None] * places - pull @ places)
    places -= places.min(0)
    return MARGIN + places * (WIDTH - 2 * MARGIN) / places[:, 0].max()


def line(ends: np.ndarray, colour: str, width: float) -> str:
    (x1, y1), (x2, y2) = ends
    return f'<path d="M{x1:.0f} {y1:.0f}L{x2:.0f} {y2:.0f}" stroke="{colour}" stroke-width="{width:.1f}"/>'


def draw(branches: dict[str, tuple[str, str]], pairs: list[dict[str, str]]) -> list[str]:
    buses = {bus: k for k, bus in enumerate(dict.fromkeys(bus for ends in branches.values() for bus in ends))}
    ends = {branch: (buses[first], buses[second]) for branch, (first, second) in branches.items()}
    places = place_buses(len(buses), list(ends.values()))
    limits, outages = Counter(pair["branch"] for pair in pairs), {pair["outage"] for pair in pairs}
    foot = places[:, 1].max() + MARGIN + LEGEND / 2
    parts = [line(places[list(ends[k])], OUTAGE, 10) for k in ends if k in outages]
    parts += [line(places[list(ends[k])], OTHER, 1) for k in ends]
    parts += [line(places[list(ends[k])], LIMITED, 1 + count**0.5) for k, count in limits.items()]
    for bus, (x, y) in zip(buses, places, strict=True):
        parts.append(f'<circle cx="{x:.0f}" cy="{y:.0f}" r="8" fill="white" stroke="#555"/>')
        parts.append(f'<text x="{x:.0f}" y="{y + 3:.0f}" font-size="8" text-anchor="middle">{bus}</text>')
    legend = [
        (LIMITED, 3, "has kept limits; wider for more"),
        (OUTAGE, 10, "its outage matters"),
        (OTHER, 1, "needs no limit"),
    ]
    for k, (colour, width, meaning) in enumerate(legend):
        x = MARGIN + 280 * k
        parts.append(line(np.array([[x, foot], [x + 30, foot]]), colour, width))
        parts.append(f'<text x="{x + 38}" y="{foot + 4:.0f}" font-size="13">{meaning}</text>')
    size = f'width="{WIDTH}" height="{foot + LEGEND / 2:.0f}"'
    head = f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif">'
    return [head, f'<rect {size} fill="white"/>', *parts, "</svg>"]


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    with open(sys.argv[2], newline="") as file:
        print(*draw(read_branches(Path(sys.argv[1])), list(csv.DictReader(file))), sep="\n")
