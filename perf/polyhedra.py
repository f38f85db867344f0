"""The text formats of cddlib, lrs and qhull, for the benchmarks that run them."""

from __future__ import annotations

import re
import subprocess
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import harness
from harness import Answer

Rows = list[list[str]]
Runner = Callable[[Sequence[str], str], str]


def cdd_text(rows: Iterable[Iterable[Any]], kind: str, numbers: str = "rational") -> str:
    """`kind` is H for rows (b, -a) or V for rows (1, v)."""
    lines = [" ".join(map(str, row)) for row in rows]
    size = f"{len(lines)} {len(lines[0].split())} {numbers}"
    return "\n".join([f"{kind}-representation", "begin", size, *lines, "end", ""])


def qhull_text(rows: Sequence[Sequence[Any]]) -> str:
    return "\n".join([f"{len(rows[0])} {len(rows)}", *(" ".join(map(str, row)) for row in rows), ""])


def last_matrix(text: str) -> Rows:
    """The rows between the last `begin` and `end`. lrs starts again when it needs longer integers."""
    body = re.split(r"^\s*end\b", re.split(r"^\s*begin\s*$", text, flags=re.M)[-1], flags=re.M)[0].split()
    width = int(body[1])
    return [body[first : first + width] for first in range(3, len(body), width)]


def write(folder: Path, name: str, text: str) -> Path:
    (folder / name).write_text(text)
    return folder / name


def time_pipeline(pipeline: Callable[[Runner], Any], limit: float) -> Answer:
    """Calls `pipeline` with a function that runs a command on a text, and counts the commands' time alone.
    The pipeline's value is the answer's `found`."""
    spent = 0.0

    def run(command: Sequence[str], text: str) -> str:
        nonlocal spent
        start = time.perf_counter()
        done = subprocess.run(
            command,
            input=text,
            capture_output=True,
            text=True,
            env=harness.ONE_CORE,
            timeout=limit - spent,
            check=True,
        )
        spent += time.perf_counter() - start
        return done.stdout

    try:
        found = pipeline(run)
    except subprocess.TimeoutExpired:
        return {"status": "cut off", "seconds": limit}
    except FileNotFoundError:
        return {"status": "not installed"}
    except (subprocess.CalledProcessError, IndexError, ValueError):
        return {"status": "failed"}
    return {"status": "ok", "seconds": spent, "found": found}


def time_whole_command(boxlp: Path, words: Sequence[object], runs: int) -> tuple[float, Answer]:
    """The median wall time of boxlp on one thread, reading and writing included as it is for the peers."""
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        answer = harness.run_boxlp(boxlp, [*words, "--threads", 1])
        times.append(time.perf_counter() - start)
    return sorted(times)[runs // 2], answer


def compare(seconds: float, ours: Any, peers: Iterable[Answer]) -> list[str]:
    """A cell for each peer, and then the fastest one's time over ours. A peer with another answer is marked,
    and does not count."""
    cells, rivals = [], []
    for peer in peers:
        agrees = peer.get("found", ours) == ours
        cells.append(harness.format_peer(peer) + ("" if agrees else " (other answer)"))
        if agrees and "seconds" in peer:
            rivals.append((peer["seconds"], peer["status"] == "cut off"))
    return [*cells, harness.format_ratio(min(rivals)[0] / seconds, min(rivals)[1]) if rivals else ""]
