#!/usr/bin/env python3
"""Two MPI ranks of one thread against one process of two threads, taking turns in one run."""

import argparse
import filecmp
import json
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
CASE = ROOT / "cases" / "paper" / "allen_cahn.yaml"


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", default=str(ROOT / "build" / "trapeze"))
    parser.add_argument("--size", type=int, default=4096, help="nodes along each axis")
    parser.add_argument("--steps", type=int, default=256)
    parser.add_argument("--repeats", type=int, default=3)
    return parser.parse_args()


def measure(arguments: argparse.Namespace, ranks: int, output: Path) -> float:
    """MLUPS over the first steps of the paper's case, refined acoustically to the size."""
    launcher = ["mpirun", "-np", str(ranks)] if ranks > 1 else []
    command = [*launcher, arguments.program, "run", str(CASE), "-o", str(output)]
    command += ["--backend", "cpu", "--threads", str(2 // ranks), "--json", "--quiet", "--force"]
    time = f"time={{end: {4 * arguments.steps / arguments.size}, steps: {arguments.steps}}}"
    for override in (f"L={arguments.size}", time, "output.snapshots=1"):
        command += ["--set", override]
    summary = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
    return float(summary["mlups"])


def main() -> None:
    arguments = parse_arguments()
    rates: dict[int, list[float]] = {1: [], 2: []}
    with tempfile.TemporaryDirectory() as folder:
        outputs = {ranks: Path(folder, f"{ranks}.nc") for ranks in rates}
        for _ in range(arguments.repeats):
            for ranks, found in rates.items():
                found.append(measure(arguments, ranks, outputs[ranks]))
        if not filecmp.cmp(outputs[1], outputs[2], shallow=False):
            sys.exit("the two results differ")
    for name, found in (("1 rank of 2 threads", rates[1]), ("2 ranks of 1 thread", rates[2])):
        print(f"{name}: {statistics.median(found):.0f} MLUPS ({min(found):.0f}-{max(found):.0f})")
    print(f"ratio: {statistics.median(rates[2]) / statistics.median(rates[1]):.2f}; the same bits")


if __name__ == "__main__":
    main()
