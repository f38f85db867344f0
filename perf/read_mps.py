#!/usr/bin/env python3
"""Times reading a large MPS file beside HiGHS, one core each, and prints a Markdown table."""

from __future__ import annotations

import json
import sys
import time
from pathlib import Path

import highspy
import numpy as np

import harness

ENTRIES_PER_COLUMN = 10
BYTES_PER_COLUMN = 338  # of the sparse file
BYTES_PER_DENSE_ROW = 4340


def write_sparse(path: Path, megabytes: int) -> None:
    """Two entries to a line, in rows picked at random, which is the worst case for looking names up."""
    rng = np.random.default_rng(1)
    columns = megabytes * 10**6 // BYTES_PER_COLUMN
    rows = columns // 2
    with open(path, "w") as file:
        file.write("NAME SPARSE\nROWS\n N  COST\n")
        file.writelines(f" L  R{i}\n" for i in range(rows))
        file.write("COLUMNS\n")
        band = rows // ENTRIES_PER_COLUMN
        places = rng.integers(0, band, (columns, ENTRIES_PER_COLUMN)) + band * np.arange(ENTRIES_PER_COLUMN)
        for j, (where, values) in enumerate(zip(places, rng.uniform(1, 100, places.shape), strict=True)):
            fields = [f"R{i:<7}  {v:12.6f}" for i, v in zip(where.tolist(), values.tolist(), strict=True)]
            file.writelines(
                f"    C{j:<7}  {a}   {b}\n" for a, b in zip(fields[::2], fields[1::2], strict=True)
            )
        file.write("RHS\n")
        file.writelines(f"    RHS       R{i:<7}  {1 + i % 97:12}\n" for i in range(rows))
        file.write("ENDATA\n")


def write_dense(path: Path, megabytes: int, boxlp: Path) -> None:
    """One entry to a line, with all 17 digits."""
    harness.run_boxlp(boxlp, ["generate", "shell", megabytes * 10**6 // BYTES_PER_DENSE_ROW, 100, "-o", path])


def read_with_highs(path: str) -> None:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    print(harness.READY, flush=True)
    start = time.perf_counter()
    highs.readModel(path)
    seconds = time.perf_counter() - start
    print(json.dumps({"status": "ok", "seconds": seconds, "nonzeros": highs.getNumNz()}))


def main() -> int:
    parser = harness.make_parser(__doc__)
    parser.add_argument("--megabytes", type=int, default=200)
    parser.add_argument("--as-peer", metavar="FILE", help="only read this file with HiGHS")
    args = parser.parse_args()
    if args.as_peer:
        read_with_highs(args.as_peer)
        return 0
    args.workloads.mkdir(parents=True, exist_ok=True)
    print(f"One core of: {harness.describe_machine()}.\n")
    harness.print_header("File", "MB", "Non-zeros", "boxlp, s", "HiGHS, s", "HiGHS over boxlp")
    for kind in ("sparse", "dense"):
        path = args.workloads / f"{kind}-{args.megabytes}.mps"
        if not path.exists() and kind == "dense":
            write_dense(path, args.megabytes, args.boxlp)
        elif not path.exists():
            write_sparse(path.with_suffix(".partial"), args.megabytes)
            path.with_suffix(".partial").rename(path)
        runs = [harness.run_boxlp(args.boxlp, ["info", path, "--threads", 1]) for _ in range(args.runs)]
        ours = sorted(run["seconds"]["read"] for run in runs)[args.runs // 2]
        theirs = harness.time_peer("read_mps.py", ["--as-peer", path], args.peer_limit)
        nonzeros = runs[0]["nonzeros"]
        if theirs["status"] == "failed" or abs(theirs.get("nonzeros", nonzeros) - nonzeros) > 1e-6 * nonzeros:
            sys.exit(f"{path}: HiGHS reads another model")  # it drops entries below 1e-9
        ratio = harness.format_ratio(theirs["seconds"] / ours, theirs["status"] == "cut off")
        size = f"{path.stat().st_size / 1e6:.0f}"
        harness.print_row(
            kind, size, f"{nonzeros:,}", harness.format_seconds(ours), harness.format_peer(theirs), ratio
        )
    return 0


if __name__ == "__main__":
    sys.exit(main())
