"""`run --tolerance` from outside. True errors come from exact solutions, which it never reads."""

import json
import os
import re
import resource
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import netCDF4
import pytest

STUDY = Path(__file__).resolve().parents[2] / "benchmarks" / "tolerance"
CASES = sorted(STUDY.glob("*/*.yaml"))
REACTION, BOX = STUDY / "tuned/reaction.yaml", STUDY / "tuned/box.yaml"
CUBE = STUDY / "tuned/three_axes.yaml"


def to_tolerance(trapeze, case, tolerance, *flags):
    done = trapeze("run", case, "--tolerance", tolerance, "-o", "out.nc", "--json", *flags)
    summary = json.loads(done.stdout)
    for field in summary["fields"].values():
        assert field.get("l2_error", 0) <= field["estimated_l2_error"] <= tolerance
    return summary


def refusal(trapeze, case, tolerance, *flags, status=2):
    before = set(Path().iterdir())
    done = trapeze("run", case, "--tolerance", tolerance, "-o", "out.nc", *flags, status=status)
    assert set(Path().iterdir()) == before
    return done.stderr


def pair(summary):
    return summary["nodes"], summary["steps"]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.stem)
def test_the_true_error_is_within_the_estimate(trapeze, case):
    summary = to_tolerance(trapeze, case, 1e-3)
    assert all("l2_error" in field for field in summary["fields"].values())
    assert [path.name for path in Path().iterdir()] == ["out.nc"]


def test_the_choice_is_near_the_cheapest_of_a_scan(program):
    cases = [REACTION, STUDY / "tuned/system.yaml"]
    command = [sys.executable, "-B", STUDY / "study.py", *cases, "--tolerances", "1e-4"]
    environment = os.environ | {"TRAPEZE": str(program)}
    words = [str(word) for word in command]
    done = subprocess.run(words, capture_output=True, text=True, check=False, env=environment)
    ratios = [float(row.split("|")[7]) for row in done.stdout.splitlines()[2:]]
    assert len(ratios) == 2, done.stderr
    assert max(ratios) <= 8


def test_a_large_run_is_confirmed_for_less_than_twice_its_work(trapeze):
    summary = to_tolerance(trapeze, STUDY / "tuned/allen_cahn.yaml", 1e-5)
    work = summary["nodes"][0] * summary["nodes"][1] * summary["steps"]
    assert summary["search"]["updates"] <= 2 * work


def test_neither_exact_nor_threads_change_the_choice(trapeze):
    usual = to_tolerance(trapeze, BOX, 1e-4)
    flags = ["--tolerance", 1e-4, "--json", "--threads", 1, "--set", "fields.phi.exact=7"]
    other = json.loads(trapeze("run", BOX, *flags).stdout)
    assert pair(other) == pair(usual)
    estimates = [each["fields"]["phi"]["estimated_l2_error"] for each in (usual, other)]
    assert estimates[0] == estimates[1]


def test_the_result_is_that_of_a_plain_run_of_the_pair(trapeze):
    summary = to_tolerance(trapeze, BOX, 1e-4)
    nodes, steps = pair(summary)
    flags = ["--set", f"domain.nodes={nodes}", "--set", f"time.steps={steps}", "--json"]
    plain = json.loads(trapeze("run", BOX, *flags).stdout)
    assert plain["fields"]["phi"].items() < summary["fields"]["phi"].items()


@pytest.mark.parametrize("snapshots, count", [(64, 65), ([0.5, 0.51, 0.9], 5)])
def test_every_snapshot_is_kept(trapeze, snapshots, count):
    to_tolerance(trapeze, REACTION, 1e-2, "--set", f"output.snapshots={snapshots}")
    with netCDF4.Dataset("out.nc") as result:
        assert len(result["time"]) == count


def test_cells_stay_square(trapeze):
    flags = ["--set", "domain.size=[3, 2]", "--set", "domain.nodes=[30, 20]"]
    nodes = to_tolerance(trapeze, BOX, 1e-3, *flags)["nodes"]
    assert 2 * nodes[0] == 3 * nodes[1]


def test_the_steps_of_the_case_need_not_be_enough(trapeze):
    to_tolerance(trapeze, STUDY / "held_out/kink.yaml", 1e-3, "--set", "T=1")


def test_single_precision_is_met_or_refused(trapeze):
    single = ["--set", "scheme.precision=single"]
    assert "scheme.precision to double" in refusal(trapeze, REACTION, 1e-7, *single)
    to_tolerance(trapeze, REACTION, 1e-4, *single)


def test_a_refusal_names_a_tolerance_that_is_then_met(trapeze):
    message = refusal(trapeze, BOX, 1e-8, "--max-updates", 1e6)
    assert "--max-updates is 1e+06" in message
    reach = float(re.findall(r"about (\S+) can be met", message)[0])
    summary = to_tolerance(trapeze, BOX, reach, "--max-updates", 1e6)
    assert summary["nodes"][0] * summary["nodes"][1] * summary["steps"] <= 1e6


def test_too_little_memory_is_said_beforehand(trapeze):
    def limit():
        resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))

    flags = ["--tolerance", 1e-9, "--max-updates", 1e30, "--backend", "cpu", "--threads", 1]
    message = trapeze("run", CUBE, *flags, status=2, preexec_fn=limit).stderr
    assert "of memory" in message
    assert "can be met" in message


def test_noise_is_refused(trapeze):
    assert "noise()" in refusal(trapeze, REACTION, 1e-2, "--set", "fields.phi.initial=noise(1)")


def test_a_solution_that_blows_up_leaves_no_result(trapeze):
    flags = ["--set", "fields.phi.source=phi^2", "--set", "fields.phi.initial=2"]
    assert "did not cure" in refusal(trapeze, REACTION, 1e-3, *flags, status=1)


@pytest.mark.parametrize("tolerance", ["0", "-1", "nan", "tight"])
def test_a_tolerance_is_a_positive_number(trapeze, tolerance):
    assert "--tolerance" in refusal(trapeze, REACTION, tolerance)


def test_an_old_result_goes_only_for_a_confirmed_one(trapeze):
    Path("out.nc").write_text("precious")
    assert "--force" in refusal(trapeze, REACTION, 1e-3)
    refusal(trapeze, REACTION, 1e-15, "--force")
    assert Path("out.nc").read_text() == "precious"
    to_tolerance(trapeze, REACTION, 1e-3, "--force")
    assert Path("out.nc").read_bytes().startswith(b"CDF")


def test_resume_keeps_a_finished_result_and_refuses_another(trapeze):
    first = to_tolerance(trapeze, REACTION, 1e-3, "--resume")
    written = Path("out.nc").stat().st_mtime_ns
    assert pair(to_tolerance(trapeze, REACTION, 1e-3, "--resume")) == pair(first)
    assert "not the result" in refusal(trapeze, REACTION, 1e-5, "--resume")
    assert Path("out.nc").stat().st_mtime_ns == written


def test_a_stopped_search_leaves_no_result_and_resumes(trapeze, program):
    case, tolerance = STUDY / "tuned/allen_cahn.yaml", 1e-5
    command = [program, "run", case, "--tolerance", str(tolerance), "-o", "out.nc", "--quiet"]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as search:
        while search.poll() is None and not list(Path().glob("out.nc.search/*.nc")):
            time.sleep(0.002)
        search.send_signal(signal.SIGTERM)
    assert search.returncode == 128 + signal.SIGTERM
    assert not Path("out.nc").exists()
    assert "--resume" in refusal(trapeze, case, tolerance)
    assert "resumed_from_step" in to_tolerance(trapeze, case, tolerance, "--resume")
    assert not Path("out.nc.search").exists()


@pytest.mark.skipif(not shutil.which("mpirun"), reason="needs mpirun")
def test_several_ranks_are_refused(program, tmp_path):
    launcher = ["mpirun", "--allow-run-as-root", "--oversubscribe", "-np", "2"]
    command = [*launcher, program, "run", REACTION, "--tolerance", "1e-3"]
    done = subprocess.run(command, capture_output=True, text=True, check=False, cwd=tmp_path)
    assert done.returncode == 2
    assert done.stderr.count("one process") == 1
    assert not list(tmp_path.iterdir())
