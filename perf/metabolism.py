"""Times ranges against cobrapy, and simplifying and rounding against PolyRound, on SBML networks.

The peers are `pip install cobra polyround`; with --peer-python they may have an environment of their own.
"""

import importlib
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import numpy.typing as npt

FRACTION = 0.9


def run_peer(task: str, model: str, ranges: str) -> None:
    """Prints the seconds that the peer takes once it has read the model."""
    if task == "ranges":
        cobra = importlib.import_module("cobra")
        network = cobra.io.read_sbml_model(model)
        start = time.perf_counter()
        found = cobra.flux_analysis.flux_variability_analysis(
            network, fraction_of_optimum=FRACTION, processes=1
        )
        np.save(ranges, found.to_numpy())
    else:
        api = importlib.import_module("PolyRound.api").PolyRoundApi
        polytope = api.sbml_to_polytope(model)
        start = time.perf_counter()
        api.simplify_transform_and_round(polytope)
    print(json.dumps(time.perf_counter() - start))


def time_peer(python: str, task: str, model: Path, ranges: Path) -> float:
    """NaN if the peer is missing or fails."""
    command = [python, __file__, "peer", task, str(model), str(ranges)]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    return float("nan") if done.returncode else float(done.stdout.splitlines()[-1])


def read_table(path: Path) -> npt.NDArray[np.float64]:
    """The numbers of a table whose first column holds names."""
    return np.array([line.split(",")[1:] for line in path.read_text().splitlines()[1:]], dtype=float)


def check_rounding(polytope: Path, ranges: Path) -> None:
    """The unit ball is inside; random boundary points are within John's ball, and map into the ranges."""
    rows, back, limits = read_table(polytope), read_table(Path(f"{polytope}.map.csv")), read_table(ranges)
    a, b = rows[:, :-1], rows[:, -1]
    rays = np.random.default_rng(1).normal(size=(a.shape[1], 200))
    points = rays / (a @ rays / b[:, None]).max(axis=0)
    fluxes = back[:, :-1] @ points + back[:, -1:]
    if (
        (b / np.linalg.norm(a, axis=1)).min() < 1 - 1e-9
        or np.linalg.norm(points, axis=0).max() > a.shape[1]
        or (fluxes < limits[:, :1] - 1e-6).any()
        or (fluxes > limits[:, 1:2] + 1e-6).any()
    ):
        sys.exit(f"{polytope} is not rounded")


def main() -> None:
    import harness

    parser = harness.make_parser(__doc__)
    parser.add_argument("networks", nargs="+", type=Path)
    parser.add_argument("--peer-python", default=sys.executable)
    args = parser.parse_args()
    harness.print_header("Network", "Ranges", "cobrapy", "Largest difference", "Rounding", "PolyRound")
    for model in args.networks:
        with tempfile.TemporaryDirectory() as folder:
            report, theirs, polytope = (Path(folder) / name for name in ("r.csv", "r.npy", "p.csv"))
            words = ["ranges", model, "--report", report]
            ranges = harness.time_boxlp(args.boxlp, [*words, "--fraction", FRACTION], args.runs)
            cobra = time_peer(args.peer_python, "ranges", model, theirs)
            difference = np.abs(read_table(report)[:, :2] - np.load(theirs)).max() if cobra > 0 else np.nan
            harness.run_boxlp(args.boxlp, words)
            words = ["screen", model, "--no-classify", "--full-dim", polytope, "--round"]
            rounding = harness.time_boxlp(args.boxlp, words, args.runs)
            check_rounding(polytope, report)
            polyround = time_peer(args.peer_python, "round", model, theirs)
        seconds = (ranges["seconds"]["compute"], cobra, rounding["seconds"]["compute"], polyround)
        cells = [harness.format_seconds(each) for each in seconds]
        harness.print_row(model.name, *cells[:2], f"{difference:.0e}", *cells[2:])


if __name__ == "__main__":
    if sys.argv[1:2] == ["peer"]:
        run_peer(*sys.argv[2:])
    else:
        main()
