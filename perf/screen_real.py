#!/usr/bin/env python3
"""Times `boxlp screen` on model files, one core, as a Markdown table, and verifies each result.
The peer is one warm-started HiGHS LP for each side. That takes hours, so a sample estimates its time."""

from __future__ import annotations

import argparse
import tempfile
from pathlib import Path

import harness


def print_model(file: Path, args: argparse.Namespace, scratch: Path) -> tuple[float, bool]:
    """The peer's time over boxlp's, and whether boxlp was stopped."""
    model, result = harness.as_hdf5(args.boxlp, file, scratch), scratch / "result.h5"
    flags = ["--time-limit", args.limit] + ["--no-classify"] * args.no_classify
    ours = harness.time_boxlp(args.boxlp, ["screen", model, "-o", result, *flags], args.runs)
    checked = harness.run_boxlp(args.boxlp, ["verify", model, result, "--threads", 1])
    peer = harness.time_peer("screen_peer.py", [model, args.sample], args.peer_limit)
    if peer["status"] != "ok":
        raise SystemExit(f"{file}: the estimate of the peer's time ended as: {peer['status']}")
    seconds, stopped = ours["seconds"]["compute"], ours["status"] == "stopped"
    harness.print_row(
        file.name.split(".")[0],
        f"{ours['rows']:,} × {ours['columns']:,}",
        f"{ours['facets']:,}" + (f" ({ours['undecided']:,} open)" if ours["undecided"] else ""),
        "> " * stopped + harness.format_seconds(seconds),
        harness.format_seconds(checked["seconds"]["compute"]),
        f"{result.stat().st_size / 1e6:,.0f}",
        f"{ours['peak_memory_mb']:,.0f}",
        harness.format_peer(peer),
        "< " * stopped + harness.format_ratio(peer["seconds"] / seconds),
    )
    return peer["seconds"] / seconds, stopped


def main() -> None:
    parser = harness.make_parser(__doc__)
    parser.add_argument("models", nargs="+", type=Path)
    parser.add_argument("--sample", type=float, default=5, help="seconds for each estimate")
    parser.add_argument("--limit", type=float, default=600, help="seconds after which boxlp is stopped")
    parser.add_argument("--no-classify", action="store_true", help="passed on to boxlp")
    args = parser.parse_args()
    print(f"One core of: {harness.describe_machine()}. In seconds:\n")
    titles = ["boxlp", "`verify`", "Result, MB", "Peak MB", "HiGHS, estimated", "HiGHS over boxlp"]
    harness.print_header("Model", "Size", "Facets", *titles)
    with tempfile.TemporaryDirectory() as scratch:
        ratios, stopped = zip(*(print_model(file, args, Path(scratch)) for file in args.models), strict=True)
    print(f"\nGeometric mean: {'< ' * any(stopped)}{harness.format_ratio(harness.geometric_mean(ratios))}")


if __name__ == "__main__":
    main()
