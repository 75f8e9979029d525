"""Every case of cases/paper, at reduced size, against the reference figures."""

import os
import shutil
import subprocess
import sys

import pytest


def reproduce(scripts, program, *arguments):
    command = [sys.executable, "-B", scripts / "reproduce.py", "--quick", *arguments]
    environment = os.environ | {"TRAPEZE": str(program)}
    return subprocess.run(command, capture_output=True, text=True, check=False, env=environment)


@pytest.mark.parametrize(
    "part", ["linear", "dbe", "landscape", "uniform", "finite-elements", "self-convergence"]
)
def test_experiment_gives_the_reference_figures(root, program, tmp_path, part):
    done = reproduce(root / "benchmarks" / "paper", program, "-o", tmp_path, part)
    assert done.returncode == 0, done.stdout + done.stderr
    assert done.stdout.startswith("ok ")


def test_a_slightly_different_problem_fails_the_check(root, program, tmp_path):
    for folder in ("benchmarks/paper", "cases/paper"):
        shutil.copytree(root / folder, tmp_path / folder)
    case = tmp_path / "cases/paper/dbe.yaml"
    case.write_text(case.read_text().replace("Fo: 1e-3", "Fo: 1.001e-3"))
    done = reproduce(tmp_path / "benchmarks/paper", program, "-o", tmp_path / "out", "dbe")
    assert done.returncode == 1
    assert "FAILED DBE against PDE" in done.stdout
