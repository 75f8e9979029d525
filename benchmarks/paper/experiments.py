"""The paper's experiments. Each runs its cases, checks the figures and draws them."""

import os
import subprocess

import figures
import fourier
import numpy as np
from session import (
    HERE,
    Row,
    Session,
    column,
    read_snapshots,
    record,
    reference,
    rms,
    slope,
    where,
)

INTEGRATION = "scheme.integration"
INTEGRATIONS = ("trapezoidal", "naive")


def linear(session: Session) -> None:
    rows = session.sweep("linear", *(["sweep.refine.levels=2"] if session.quick else []))
    known = reference("linear")
    for integration in INTEGRATIONS:
        ours = where(rows, {INTEGRATION: integration})
        pairs = []
        for row in ours:
            (match,) = where(known, {key: row[key] for key in ("Pe", "k", "P")} | {"L": row["nx"]})
            pairs.append((float(row["l2_error"]), float(match[f"l2_{integration}"])))
        session.check_values(f"linear, {integration}", pairs)
        slopes = sorted(
            slope(where(ours, {key: first[key] for key in ("Pe", "k", "P")}), "dx")
            for first in where(ours, {"level": "0"})
        )
        print("       slopes:", *(f"{each:.2f}" for each in slopes))
    figures.linear(session.folder, where(rows, {"k": "1", "P": "1"}))


def dbe(session: Session) -> None:
    rows, distances = session.sweep("dbe"), reference("dbe")
    for known in distances:
        (row,) = where(rows, {"Pe": known["Pe"], "steps_per_node": known["T_over_L"]})
        known["ours"] = str(record(row)["dbe_to_pde"])
    ours, theirs = column(distances, "ours"), column(distances, "amplitude_of_difference")
    session.check_values("DBE against PDE", zip(ours, theirs, strict=True))
    figures.dbe(session.folder, distances)

    refined = session.sweep(
        "dbe",
        "L=128",
        "sweep.refine={scaling: acoustic, levels: 2}",
        "sweep.vary.steps_per_node=[2, 4]",
        name="dbe_refined",
    )
    orders = column(where(refined, {"level": "1"}), "order")
    session.check(
        bool(np.all(abs(orders - 2) < 0.1)),
        f"the runs approach the DBE at orders {orders.min():.2f} to {orders.max():.2f}",
    )


def cheapest(rows: list[Row], error: float) -> Row:
    """The cheapest run with at most this error, there and at every larger number of steps."""
    last_miss: dict[str, int] = {}
    for row in rows:
        if float(row["l2_error"]) > error:
            last_miss[row["nx"]] = max(last_miss.get(row["nx"], 0), int(row["steps"]))
    safe = [row for row in rows if int(row["steps"]) > last_miss.get(row["nx"], 0)]
    return min(safe, key=lambda row: float(row["cost"]))


def landscape(session: Session) -> None:
    corner = ["sweep.vary.L=[77, 91, 106]", "sweep.vary.T=[32, 16384, 20643]"]
    rows = session.sweep("landscape", *(corner if session.quick else []))
    best = [cheapest(where(rows, {INTEGRATION: each}), 1e-5) for each in INTEGRATIONS]
    pairs = [(int(row["nx"]), int(row["steps"])) for row in best]
    ratio = float(best[1]["cost"]) / float(best[0]["cost"])
    session.check(
        pairs == [(106, 32), (91, 20643)] and round(ratio) == 475,
        f"landscape of {len(rows)} runs: an error of 1e-5 takes (L, T) = {pairs[0]}, "
        f"or {pairs[1]} if naive, which costs {ratio:.0f} times as much",
    )
    figures.landscape(session.folder, rows, best)


def uniform(session: Session) -> None:
    accumulated, local = session.sweep("uniform_global"), session.sweep("uniform_local")
    known = [1.406654e-2, 3.363323e-3, 8.300494e-4, 2.068277e-4, 5.166397e-5]
    errors = column(where(accumulated, {"duration": "100"}), "l2_error")
    session.check_values("uniform Allen-Cahn", zip(errors[: len(known)], known, strict=True))
    for duration in ("1", "10", "100"):
        order = slope(where(accumulated, {"duration": duration}), "dt")
        session.check(abs(order - 2) < 0.05, f"the error at t = {duration} has order {order:.2f}")
    order = slope(local, "dt")
    session.check(abs(order - 3) < 0.05, f"the error of one step has order {order:.2f}")
    figures.uniform(session.folder, accumulated, local)


def solve_with_fenics(session: Session) -> dict[str, np.ndarray] | None:
    """Debian installs dolfinx for the system's Python only."""
    python = os.environ.get("FENICS_PYTHON", "/usr/bin/python3")
    output = session.folder / "fenics.npz"
    if not output.exists():
        probe = [python, "-c", "import dolfinx, scipy"]
        if subprocess.run(probe, check=False, capture_output=True).returncode != 0:
            return None
        subprocess.run([python, str(HERE.parent / "fenics.py"), str(output)], check=True)
    return dict(np.load(output))


def finite_elements(session: Session) -> None:
    fo = 2855 / (6 * 256**2)
    pde = fourier.allen_cahn(fo, 500 * fo, 0, modes=128, steps=200)
    if session.quick:
        ours = read_snapshots(session.run("finite_elements", "L=64", "T=180"))[-1]
        error = rms(ours - fourier.resample(pde, 64))
        # Diffusive coarsening by 4 multiplies the full case's error by 16.
        session.check(abs(error / 16 / 1.97e-4 - 1) < 0.1, f"Allen-Cahn at rest: {error:.2e}")
        return
    snapshots = read_snapshots(session.run("finite_elements"))
    pde = fourier.resample(pde, 256)
    error, largest = rms(snapshots[-1] - pde), abs(snapshots[-1] - pde).max()
    session.check(
        (f"{error:.2e}", f"{largest:.1e}") == ("1.97e-04", "8.3e-04"),
        f"Allen-Cahn at rest against the PDE: L2 {error:.2e}, largest {largest:.1e}",
    )
    elements = solve_with_fenics(session)
    if elements is None:
        print("SKIPPED FEniCS: install Debian's python3-dolfinx and python3-scipy")
        return
    theirs, apart = rms(elements["field"] - pde), elements["field"] - snapshots[-1]
    session.check(theirs < error, f"FEniCS against the PDE: L2 {theirs:.2e}")
    sections = np.array([fourier.section(snapshot, 0.2) for snapshot in snapshots])
    along = abs(sections - elements["sections"]).max()
    session.check(
        rms(apart) < 2 * error and along < 2e-3,
        f"against FEniCS: L2 {rms(apart):.2e}, largest {abs(apart).max():.1e}, "
        f"largest along x = 0.2 at four times {along:.1e}",
    )
    figures.finite_elements(session.folder, snapshots[-1], sections, elements)


def refine(session: Session, scaling: str, levels: int) -> list[Row]:
    rows = session.sweep(f"self_convergence_{scaling}", f"sweep.refine.levels={levels}")
    return [row | {"scaling": scaling} for row in rows]


def final_field(row: Row) -> np.ndarray:
    return read_snapshots(f"{row['stem']}.nc", slice(-1, None))[0]


def known_error(row: Row, against: str) -> float:
    keys = {"scaling": row["scaling"], "integration": row[INTEGRATION], "L": row["nx"]}
    (known,) = where(reference("self_convergence"), keys)
    return float(known[f"l2_against_{against}"])


def measure_against_finest(rows: list[Row]) -> None:
    """Both scalings end at the same run, which only the acoustic sweep has done."""
    for finest in where(rows, {"nx": "4096"}):
        field = final_field(finest)
        for row in where(rows, {"scaling": "diffusive", INTEGRATION: finest[INTEGRATION]}):
            row["l2_error"] = str(rms(final_field(row) - fourier.resample(field, int(row["nx"]))))


def self_convergence(session: Session) -> None:
    rows = refine(session, "acoustic", 2 if session.quick else 5)
    rows += refine(session, "diffusive", 2 if session.quick else 4)
    pde = fourier.allen_cahn(1e-6, 1, 1e-3, steps=50 if session.quick else 200)
    for nodes in {row["nx"] for row in rows}:
        exact = fourier.resample(pde, int(nodes))
        for row in where(rows, {"nx": nodes}):
            row["pde"] = str(rms(final_field(row) - exact))
    pairs = [(float(row["pde"]), known_error(row, "pde")) for row in rows]
    session.check_values("self-convergence against the PDE", pairs)
    if not session.quick:
        measure_against_finest(rows)
        coarser = [row for row in rows if row["nx"] != "4096"]
        pairs = [(float(row["l2_error"]), known_error(row, "finest")) for row in coarser]
        session.check_values("self-convergence against the finest run", pairs)
    for row in rows:
        print(
            f"       {row['scaling']:9} {row[INTEGRATION]:11} {row['nx']:>4}/{row['steps']:4}"
            f"  PDE {float(row['pde']):.3e}  finest {float(row['l2_error'] or 0):.3e}"
        )
    figures.convergence(session.folder, rows, pde)


EXPERIMENTS = {
    "linear": linear,
    "dbe": dbe,
    "landscape": landscape,
    "uniform": uniform,
    "finite-elements": finite_elements,
    "self-convergence": self_convergence,
}
