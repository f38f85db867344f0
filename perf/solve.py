#!/usr/bin/env python3
"""Times `boxlp solve` beside HiGHS, Clp and GLPK, one core each, and prints Markdown tables.
No time includes reading the model. Exits with 1 if boxlp disagrees with every peer that finished."""

from __future__ import annotations

import argparse
import sys
import tempfile
from pathlib import Path

import harness
import workloads
from harness import Answer

PEERS = {
    "lazy": "HiGHS, rows on demand",
    "simplex": "HiGHS simplex",
    "ipm": "HiGHS IPM",
    "clp": "Clp",
    "glpk": "GLPK",
}
DENSE = "shell-200000-100 sphere-200000-100 minimax-100000-50 grid-300_ieee shell-10000-500 median-50-50000"
NETLIB = "25fv47 80bau3b bnl2 cycle d2q06c degen3 dfl001 fit2p greenbea maros-r7 pilot pilot87"
WRONG = "other objective"


def time_peer(peer: str, model: Path, ours: Answer, args: argparse.Namespace) -> Answer:
    """The median of as many runs as boxlp had, or the only run of a peer that takes over five seconds."""
    answers = [harness.time_peer("solve_peers.py", [peer, model], args.peer_limit)]
    if answers[0]["status"] != "optimal":
        return answers[0]
    if abs(answers[0]["objective"] - ours.get("objective", float("inf"))) > 1e-6 * max(
        1, abs(answers[0]["objective"])
    ):
        return {"status": WRONG}
    while len(answers) < args.runs and answers[0]["seconds"] < min(5, args.peer_limit / 2):
        answers.append(harness.time_peer("solve_peers.py", [peer, model], args.peer_limit))
    return sorted(answers, key=lambda answer: answer["seconds"])[len(answers) // 2]


def print_means(ratios: dict[str, list[tuple[float, bool]]]) -> None:
    cells = [
        harness.format_ratio(harness.geometric_mean(r for r, _ in pairs), any(cut for _, cut in pairs))
        if pairs
        else ""
        for pairs in ratios.values()
    ]
    harness.print_row("Peer over boxlp, geometric mean", "", "", *cells)


def print_table(title: str, models: dict[str, Path], peers: list[str], args: argparse.Namespace) -> bool:
    """Returns whether every answer was confirmed, or at least not contradicted."""
    print(f"\n{title}, in seconds:\n")
    harness.print_header("Model", "Size", "boxlp", *(PEERS[peer] for peer in peers))
    ratios: dict[str, list[tuple[float, bool]]] = {peer: [] for peer in peers}
    sound = True
    for name, model in models.items():
        ours = harness.time_boxlp(args.boxlp, ["solve", model, "--method", args.method], args.runs)
        seconds = ours["seconds"]["compute"]
        theirs = {peer: time_peer(peer, model, ours, args) for peer in peers}
        for peer, answer in theirs.items():
            if "seconds" in answer:
                ratios[peer].append((answer["seconds"] / seconds, answer["status"] == "cut off"))
        statuses = {answer["status"] for answer in theirs.values()}
        sound &= "optimal" in statuses or WRONG not in statuses
        size = f"{ours['rows']:,} × {ours['columns']:,}"
        harness.print_row(
            name, size, harness.format_seconds(seconds), *map(harness.format_peer, theirs.values())
        )
    print_means(ratios)
    return sound


def find_netlib(args: argparse.Namespace, scratch: Path) -> dict[str, Path]:
    models = {}
    for name in args.sparse:
        files = sorted(args.netlib.glob(f"{name}.mps*"))
        if not files:
            sys.exit(f"{args.netlib} has no {name}.mps or {name}.mps.gz")
        models[name] = harness.as_hdf5(args.boxlp, files[0], scratch)
    return models


def main() -> int:
    parser = harness.make_parser(__doc__)
    parser.add_argument(
        "--netlib", type=Path, help="a folder of Netlib models in MPS format, for a second table"
    )
    parser.add_argument("--dense", nargs="*", default=DENSE.split(), help="names from workloads.py")
    parser.add_argument("--sparse", nargs="*", default=NETLIB.split(), help="names in the Netlib folder")
    parser.add_argument("--peers", nargs="+", default=list(PEERS), choices=PEERS)
    parser.add_argument("--method", default="auto", help="of boxlp")
    args = parser.parse_args()
    print(f"One core of: {harness.describe_machine()}.")
    built = {name: workloads.build(args.workloads, name, args.grids) for name in args.dense}
    dense = {name: path for name, path in built.items() if path}
    sound = not dense or print_table("Dense models", dense, args.peers, args)
    if args.netlib:
        with tempfile.TemporaryDirectory() as scratch:
            peers = [peer for peer in args.peers if peer != "lazy"]
            sound &= print_table("Netlib models", find_netlib(args, Path(scratch)), peers, args)
    return int(not sound)


if __name__ == "__main__":
    sys.exit(main())
