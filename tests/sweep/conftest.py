import json
import os
import subprocess

import pytest


@pytest.fixture
def no_tools(tmp_path):
    """An environment with neither gnuplot nor Slurm on its PATH."""
    return {**os.environ, "PATH": str(tmp_path / "nowhere")}


@pytest.fixture
def sweep(trapeze, no_tools):
    """Sweeps case.yaml and returns the JSON. It draws no figures, which would take most time."""

    def run(*arguments, **options):
        done = trapeze("sweep", "case.yaml", "--json", *arguments, env=no_tools, **options)
        return json.loads(done.stdout)

    return run


@pytest.fixture
def refusal(trapeze, no_tools):
    """The message with which a sweep of case.yaml is refused."""
    return lambda *words: trapeze("sweep", "case.yaml", *words, status=2, env=no_tools).stderr


@pytest.fixture
def start(program, trapeze, no_tools):
    """Starts a sweep of case.yaml, and kills it at the end of the test if it still runs."""
    started = []

    def run(*arguments):
        command = [program, "sweep", "case.yaml", "--backend", "cpu", *arguments]
        quiet = subprocess.DEVNULL
        started.append(subprocess.Popen(command, env=no_tools, stdout=quiet, stderr=quiet))
        return started[-1]

    yield run
    for process in started:
        process.kill()
        process.wait()
