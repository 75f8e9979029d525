"""Runs the cases of cases/paper into one folder, and keeps the score of the checks on them."""

import csv
import json
import os
import subprocess
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

import netCDF4
import numpy as np

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
PROGRAM = os.environ.get("TRAPEZE", str(ROOT / "build" / "trapeze"))
RELATIVE, ABSOLUTE = 1e-4, 5e-12

Row = dict[str, str]


def read_table(path: Path) -> list[Row]:
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def reference(name: str) -> list[Row]:
    return read_table(HERE / "reference" / f"{name}.csv")


def where(rows: list[Row], values: Row) -> list[Row]:
    return [row for row in rows if values.items() <= row.items()]


def column(rows: list[Row], name: str) -> np.ndarray:
    return np.array([float(row[name]) for row in rows])


def slope(rows: list[Row], against: str) -> float:
    return float(np.polyfit(np.log(column(rows, against)), np.log(column(rows, "l2_error")), 1)[0])


def read_snapshots(path: Path | str, records: slice = slice(None)) -> np.ndarray:
    with netCDF4.Dataset(path) as dataset:
        dataset.set_auto_mask(False)
        return dataset["phi"][records]


def rms(values: np.ndarray) -> float:
    return float(np.linalg.norm(values) / np.sqrt(values.size))


@dataclass
class Session:
    folder: Path
    quick: bool
    failures: list[str] = field(default_factory=list)

    def trapeze(self, command: str, case: str, output: Path, *flags: str) -> None:
        path = ROOT / "cases" / "paper" / f"{case}.yaml"
        words = [PROGRAM, command, str(path), "-o", str(output), *flags]
        subprocess.run(words, check=True, stdout=subprocess.DEVNULL)

    def sweep(self, case: str, *overrides: str, name: str = "") -> list[Row]:
        """Does the runs that the folder lacks. Each row also gets the stem of its run's files."""
        output = self.folder / (name or case)
        self.trapeze("sweep", case, output, *(f"--set={override}" for override in overrides))
        rows = read_table(output / "results.csv")
        return [row | {"stem": f"{output}/runs/{run:06d}"} for run, row in enumerate(rows)]

    def run(self, case: str, *overrides: str) -> Path:
        output = self.folder / f"{case}.nc"
        self.trapeze("run", case, output, "--resume", *(f"--set={each}" for each in overrides))
        return output

    def check(self, passed: bool, what: str) -> None:
        print(f"{'ok    ' if passed else 'FAILED'} {what}", flush=True)
        if not passed:
            self.failures.append(what)

    def check_values(self, what: str, pairs: Iterable[tuple[float, float]]) -> None:
        """Each pair is our value and the reference's."""
        shares = [abs(ours - known) / (RELATIVE * known + ABSOLUTE) for ours, known in pairs]
        self.check(
            bool(shares) and all(share <= 1 for share in shares),
            f"{what}: {len(shares)} values, at most {max(shares, default=0):.2f} of the margin",
        )


def record(row: Row) -> dict[str, float]:
    return json.loads(Path(f"{row['stem']}.json").read_text(encoding="utf-8"))
