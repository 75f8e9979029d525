"""What scripts/quickstart does about missing packages, with stand-ins for the system's tools."""

import os
import subprocess

import pytest


@pytest.fixture
def quickstart(root, tmp_path):
    """Runs it as this user, up to where it calls cmake. Gives its messages and apt-get's calls."""

    def run(user, missing):
        tools = {
            "id": f"echo {user}",
            "dpkg-query": f'case "$*" in *" {missing}") exit 1;; *) echo installed;; esac',
            "apt-get": f'echo "$*" >> "{tmp_path}/calls"',
            "cmake": "echo reached cmake >&2; exit 1",
        }
        for name, body in tools.items():
            (tmp_path / name).write_text(f"#!/bin/sh\n{body}\n")
            (tmp_path / name).chmod(0o755)
        (tmp_path / "calls").touch()
        environment = os.environ | {"PATH": f"{tmp_path}:{os.environ['PATH']}"}
        script = root / "scripts/quickstart"
        done = subprocess.run(
            script, cwd=tmp_path, env=environment, capture_output=True, check=False
        )
        assert done.returncode == 1
        return done.stderr.decode(), (tmp_path / "calls").read_text().splitlines()

    return run


def test_root_is_told_what_gets_installed(quickstart):
    messages, calls = quickstart(user=0, missing="libyaml-dev")
    assert "Installing with apt-get: libyaml-dev\n" in messages
    assert [call.split()[0] for call in calls] == ["update", "install"]
    assert calls[1].endswith(" libyaml-dev")
    assert "reached cmake" in messages


def test_another_user_gets_a_list_instead(quickstart):
    messages, calls = quickstart(user=1000, missing="libyaml-dev")
    assert "sudo apt-get install libyaml-dev\n" in messages
    assert not calls
    assert "reached cmake" not in messages


def test_with_nothing_missing_it_needs_no_root(quickstart):
    messages, calls = quickstart(user=1000, missing="nothing")
    assert not calls
    assert "reached cmake" in messages
