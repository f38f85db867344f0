"""What the benchmarks share: their flags, timing boxlp and its peers on one core, and Markdown tables."""

from __future__ import annotations

import argparse
import json
import os
import platform
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

PERF = Path(__file__).resolve().parent
ONE_CORE = {**os.environ, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
READY = "ready"
STOPPED = 3  # an exit code

Answer = dict[str, Any]


def make_parser(description: str | None) -> argparse.ArgumentParser:
    """A parser with the flags that every benchmark takes."""
    parser = argparse.ArgumentParser(description=description)
    add = parser.add_argument
    add("--boxlp", type=Path, default=PERF.parent / "build" / "boxlp", help="the command to time")
    add("--peer-limit", type=float, default=600, help="seconds after which a peer is cut off")
    add("--runs", type=int, default=3, help="of boxlp; the median counts")
    add("--grids", type=Path, help="a folder of PGLib cases; without it the grid models are left out")
    add("--workloads", type=Path, default=Path(tempfile.gettempdir()) / "boxlp-workloads", help="a cache")
    return parser


def run_boxlp(boxlp: Path, words: Sequence[object], launcher: Sequence[str] = ()) -> Answer:
    """The JSON of one run. Ends the benchmark if the run fails, but not if its time limit stops it."""
    command = [*launcher, str(boxlp), *map(str, words), "--json", "--quiet"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode and not (done.returncode == STOPPED and "--time-limit" in command):
        sys.exit(f"{' '.join(command)}: exit {done.returncode}: {done.stderr.strip()}")
    return json.loads(done.stdout)


def time_boxlp(boxlp: Path, words: Sequence[object], runs: int) -> Answer:
    """The JSON of the one-thread run whose seconds.compute is the median."""
    answers = [run_boxlp(boxlp, [*words, "--threads", 1]) for _ in range(runs)]
    return sorted(answers, key=lambda answer: answer["seconds"]["compute"])[runs // 2]


def as_hdf5(boxlp: Path, model: Path, folder: Path) -> Path:
    """The model itself if it is HDF5, else a copy in `folder` that models.load reads."""
    if model.suffix == ".h5":
        return model
    copy = folder / f"{model.name}.h5"
    run_boxlp(boxlp, ["convert", model, copy])
    return copy


def time_command(command: Sequence[object], limit: float) -> tuple[float, str] | None:
    """The wall seconds and the output of a peer's command; None if it is cut off."""
    start = time.perf_counter()
    try:
        done = subprocess.run(
            list(map(str, command)), capture_output=True, text=True, env=ONE_CORE, timeout=limit, check=True
        )
    except subprocess.TimeoutExpired:
        return None
    return time.perf_counter() - start, done.stdout


def time_peer(script: str, words: Sequence[object], limit: float) -> Answer:
    """Runs a script of this folder that prints READY once it has read its model, and then one line of JSON
    with `status` and `seconds`. The limit counts from READY; past it the status is "cut off"."""
    command = [sys.executable, str(PERF / script), *map(str, words)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=ONE_CORE, bufsize=0) as peer:
        assert peer.stdout is not None
        peer.stdout.readline()
        try:
            output = peer.communicate(timeout=limit)[0]
        except subprocess.TimeoutExpired:
            peer.kill()
            return {"status": "cut off", "seconds": limit}
    return {"status": "failed"} if peer.returncode else json.loads(output.splitlines()[-1])


def format_seconds(seconds: float) -> str:
    return f"{seconds:.0f}" if seconds >= 100 else f"{seconds:#.3g}"


def format_peer(answer: Answer) -> str:
    if answer["status"] == "cut off":
        return f"> {answer['seconds']:g}"
    return format_seconds(answer["seconds"]) if "seconds" in answer else answer["status"]


def format_ratio(ratio: float, at_least: bool = False) -> str:
    return ("> " if at_least else "") + (f"{ratio:.0f}×" if ratio >= 20 else f"{ratio:.1f}×")


def geometric_mean(values: Iterable[float]) -> float:
    return statistics.geometric_mean(values)


def print_header(*titles: str) -> None:
    """Starts a Markdown table whose columns after the first are set to the right."""
    print_row(*titles)
    print("|---|" + "---:|" * (len(titles) - 1), flush=True)


def print_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def describe_machine() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    return f"{names[0] if names else platform.machine()}, {os.cpu_count()} cores"
