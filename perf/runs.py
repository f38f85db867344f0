"""What a result file records of its run."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np


@dataclass
class Run:
    """Arrays are by rank."""

    command: str
    facts: dict[str, Any]  # the attributes of /run
    seconds: np.ndarray
    communication: np.ndarray  # seconds, waiting for slower ranks included
    calls: np.ndarray
    sent: np.ndarray  # bytes
    memory: np.ndarray  # MB
    phases: dict[str, np.ndarray]  # seconds
    settled: dict[str, int]  # sides

    @property
    def ranks(self) -> int:
        return len(self.seconds)

    @property
    def time(self) -> float:
        return float(self.seconds.max())

    @property
    def communication_share(self) -> float:
        return float(self.communication.sum() / self.seconds.sum())

    @property
    def imbalance(self) -> float:
        """How much longer the busiest rank works than the average one."""
        busy = self.seconds - self.communication
        return float(busy.max() / busy.mean() - 1)


def load_run(path: Path) -> Run:
    with h5py.File(path, "r") as file:
        run = file["run"]
        names = [name.decode() for name in run["phase_names"][:]]
        by_rank = "compute_seconds communication_seconds collective_calls collective_bytes peak_memory_mb"
        seconds, communication, calls, sent, memory = (run[name][:] for name in by_rank.split())
        phases = dict(zip(names, run["phase_seconds"][:].T, strict=True))
        settled = dict(zip(names, run["phase_settled"][:].tolist(), strict=True))
        return Run(
            file.attrs["command"],
            dict(run.attrs),
            seconds,
            communication,
            calls,
            sent,
            memory,
            phases,
            settled,
        )
