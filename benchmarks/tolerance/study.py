"""Measures `trapeze run --tolerance` against exact solutions and against a scan of all pairs.

    python3 benchmarks/tolerance/study.py [--tolerances E ...] [CASE ...]

Prints a Markdown table. Exits with 1 if a true error is above its tolerance or, where the data are
smooth, a chosen run costs more than 8 times the cheapest, or a search both takes over a second and
does over twice the chosen run's work. Each case has parameters L, for its nodes, and T.
"""

import argparse
import functools
import json
import math
import os
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
PROGRAM = os.environ.get("TRAPEZE", str(HERE.parent.parent / "build" / "trapeze"))
SIDES = sorted({round(2 ** (i / 4)) for i in range(12, 80)})
STEPS = sorted({round(2 ** (i / 3)) for i in range(3, 100)})
# The scan goes this far beyond the chosen nodes and steps.
REACH = 8
# These multiples stand for all larger numbers of steps. Trying more could only favour the search.
ALL_LARGER = (2, 4)
MOST_OVER_CHEAPEST, MOST_SEARCH, FREE_SECONDS = 8, 2, 1


def run(case: Path, *flags: str) -> dict[str, Any] | None:
    """The summary of a run, or None if it is refused or fails."""
    with tempfile.TemporaryDirectory() as folder:
        command = [PROGRAM, "run", str(case), "--json", "-o", f"{folder}/result.nc", *flags]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
    return json.loads(done.stdout) if done.returncode == 0 else None


def largest(summary: dict[str, Any], key: str) -> float:
    return max(field[key] for field in summary["fields"].values())


@functools.cache
def error_at(case: Path, side: int, steps: int) -> float:
    summary = run(case, "--set", f"L={side}", "--set", f"T={steps}", "--threads", "1")
    return largest(summary, "l2_error") if summary else math.inf


def cheapest(case: Path, tolerance: float, chosen: dict[str, Any]) -> tuple[float, str]:
    """The least work that meets the tolerance, there and with all larger numbers of steps.

    A pair is left unrun only if it costs more than one that passes, or if more steps have failed.
    """
    shape = [count / chosen["nodes"][-1] for count in chosen["nodes"]]
    best, name = math.prod(chosen["nodes"]) * chosen["steps"], "the chosen"
    counts = [steps for steps in STEPS if steps <= REACH * max(chosen["steps"], 32)]
    for side in (side for side in SIDES if side <= REACH * chosen["nodes"][-1]):
        nodes = math.prod(share * side for share in shape)
        fewest = 0
        for steps in reversed([steps for steps in counts if nodes * steps < best]):
            if error_at(case, side, steps) > tolerance:
                break
            fewest = steps
        if fewest and all(error_at(case, side, more * fewest) <= tolerance for more in ALL_LARGER):
            best, name = nodes * fewest, f"{side}, {fewest}"
    return best, name


@dataclass
class Measurement:
    case: Path
    tolerance: float
    chosen: str
    error: float
    estimate: float
    cheapest: str
    over_cheapest: float
    search: float  # its work over that of the chosen run
    seconds: float

    def misses(self) -> list[str]:
        smooth = self.case.parent.name != "rough"
        targets = {
            "error": self.error > self.tolerance,
            "cost": smooth and self.over_cheapest > MOST_OVER_CHEAPEST,
            "search": smooth and self.search > MOST_SEARCH and self.seconds > FREE_SECONDS,
        }
        return [name for name, missed in targets.items() if missed]

    def row(self) -> str:
        return (
            f"| {self.case.parent.name}/{self.case.stem} | {self.tolerance:.0e} | {self.chosen} "
            f"| {self.error / self.tolerance:.2f} | {self.estimate / self.tolerance:.2f} "
            f"| {self.cheapest} | {self.over_cheapest:.1f} | {self.search:.1f} "
            f"| {self.seconds:.2f} | {' '.join(self.misses())} |"
        )


def measure(case: Path, tolerance: float) -> Measurement:
    summary = run(case, "--tolerance", str(tolerance))
    assert summary, f"{case} does not run to a tolerance of {tolerance}"
    work = math.prod(summary["nodes"]) * summary["steps"]
    least, name = cheapest(case, tolerance, summary)
    return Measurement(
        case,
        tolerance,
        chosen=f"{summary['nodes'][-1]}, {summary['steps']}",
        error=largest(summary, "l2_error"),
        estimate=largest(summary, "estimated_l2_error"),
        cheapest=name,
        over_cheapest=work / least,
        search=summary["search"]["updates"] / work,
        seconds=summary["search"]["seconds"],
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", type=Path, default=sorted(HERE.glob("*/*.yaml")))
    parser.add_argument("--tolerances", nargs="+", type=float, default=[1e-3, 1e-4, 1e-5])
    arguments = parser.parse_args()
    print(
        "| Case | E | Chosen L, T | Error / E | Estimate / E | Cheapest L, T | Work / cheapest "
        "| Search / chosen | Search, s | Missed |\n" + "|---" * 10 + "|"
    )
    missed = False
    for case in arguments.cases:
        for tolerance in arguments.tolerances:
            measurement = measure(case.resolve(), tolerance)
            print(measurement.row(), flush=True)
            missed = missed or bool(measurement.misses())
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
