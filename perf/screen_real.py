#!/usr/bin/env python3
"""Times `boxlp screen` on model files, one core, as a Markdown table, and verifies each result.
The peer is one warm-started HiGHS LP for each side. That takes hours, so a sample estimates its time."""

from __future__ import annotations

import argparse
import tempfile
from pathlib import Path

import harness


def print_model(file: Path, args: argparse.Namespace, scratch: Path) -> tuple[float, float]:
    """The peer's time over boxlp's, with classification and without."""
    model, result = harness.as_hdf5(args.boxlp, file, scratch), scratch / "result.h5"
    ours = harness.time_boxlp(args.boxlp, ["screen", model, "-o", result], args.runs)
    megabytes = result.stat().st_size / 1e6
    checked = harness.run_boxlp(args.boxlp, ["verify", model, result, "--threads", 1])
    bare = harness.time_boxlp(args.boxlp, ["screen", model, "-o", result, "--no-classify"], args.runs)
    peer = harness.time_peer("screen_peer.py", [model, args.sample], args.peer_limit)
    if peer["status"] != "ok":
        raise SystemExit(f"{file}: the estimate of the peer's time ended as: {peer['status']}")
    seconds, unclassified, verifying = (run["seconds"]["compute"] for run in (ours, bare, checked))
    harness.print_row(
        file.name.split(".")[0],
        f"{ours['rows']:,} × {ours['columns']:,}",
        f"{ours['facets']:,}",
        *map(harness.format_seconds, (seconds, unclassified, verifying)),
        f"{megabytes:,.0f}",
        harness.format_peer(peer),
        harness.format_ratio(peer["seconds"] / seconds),
    )
    return peer["seconds"] / seconds, peer["seconds"] / unclassified


def main() -> None:
    parser = harness.make_parser(__doc__)
    parser.add_argument("models", nargs="+", type=Path)
    parser.add_argument("--sample", type=float, default=5, help="seconds for each estimate")
    args = parser.parse_args()
    print(f"One core of: {harness.describe_machine()}. In seconds:\n")
    titles = ["boxlp", "`--no-classify`", "`verify`", "Result, MB", "HiGHS, estimated", "HiGHS over boxlp"]
    harness.print_header("Model", "Size", "Facets", *titles)
    with tempfile.TemporaryDirectory() as scratch:
        ratios = [print_model(file, args, Path(scratch)) for file in args.models]
    means = [harness.format_ratio(harness.geometric_mean(column)) for column in zip(*ratios, strict=True)]
    print(f"\nGeometric mean: {means[0]}, and {means[1]} with `--no-classify`.")


if __name__ == "__main__":
    main()
