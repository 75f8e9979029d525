"""The manual's commands run, its cases are valid, and its links lead somewhere.

A fenced `sh` block is run, and a `yaml` block that starts with `# NAME.yaml` is saved and checked,
page by page and in order, in a folder that holds a copy of cases/.
"""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
FENCE = re.compile(r"^( *)```(\w*)\n(.*?)^\1```$", re.MULTILINE | re.DOTALL)

every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page):
    for indent, language, body in FENCE.findall(page.read_text()):
        yield language, re.sub(f"(?m)^{indent}", "", body)


def prose(page):
    return FENCE.sub("", page.read_text())


def links(page):
    targets = re.findall(r"\]\(([^)\s]+)\)", re.sub(r"`[^`\n]*`", "", prose(page)))
    for target in targets:
        path, _, anchor = target.partition("#")
        if "://" not in target:
            yield (page.parent / path).resolve() if path else page, anchor


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", prose(page))
    return {re.sub(r"[^\w\- ]", "", heading).lower().replace(" ", "-") for heading in headings}


def flags_of(text):
    return set(re.findall(r"(?<![\w=-])--[a-z][a-z-]*", text))


def flags_by_command(trapeze):
    names = re.findall(r"(?m)^  (\w+) ", trapeze("--help").stdout.split("\n\n")[2])
    rows = {name: trapeze(name, "--help").stdout for name in names}
    return {name: set(re.findall(r"(?m)^  ...\s(--[\w-]+)", text)) for name, text in rows.items()}


@pytest.fixture(scope="module")
def environment(program, tmp_path_factory):
    """With stand-ins for Slurm's commands, so that no page can reach a real cluster."""
    folder = tmp_path_factory.mktemp("slurm")
    for name, body in {
        "scontrol": "echo MaxArraySize = 1001",
        "squeue": "",
        "sbatch": "false",
    }.items():
        (folder / name).write_text(f"#!/bin/sh\n{body}\n")
        (folder / name).chmod(0o755)
    return os.environ | {"PATH": f"{program.parent}:{folder}:{os.environ['PATH']}"}


@every_page
def test_commands_and_cases_work(page, trapeze, environment):
    shutil.copytree(ROOT / "cases", "cases")
    for language, body in blocks(page):
        if language == "yaml" and (named := re.match(r"# (\S+\.yaml)\b", body)):
            Path(named[1]).write_text(body)
            trapeze("check", named[1])
        if language == "sh":
            shell = ["bash", "-euo", "pipefail", "-c", body]
            done = subprocess.run(shell, env=environment, capture_output=True, check=False)
            assert done.returncode == 0, f"{body}\n{done.stderr.decode()}"


def test_commands_that_are_not_run_name_real_flags_and_cases(trapeze):
    known = flags_by_command(trapeze)
    for page in PAGES:
        text = page.read_text()
        for command, rest in re.findall(rf"\btrapeze ({'|'.join(known)})\b([^`|&#\n]*)", text):
            assert flags_of(re.sub(r"--sbatch \S+", "", rest)) <= known[command], (page.name, rest)
        for case in re.findall(r"\bcases/[\w/]+\.yaml", text):
            assert (ROOT / case).exists(), (page.name, case)


def test_the_page_on_commands_has_every_flag(trapeze):
    text = (ROOT / "docs/commands.md").read_text()
    common = flags_of(text.split("\n## Common flags\n")[1].split("\n## ")[0])
    known = flags_by_command(trapeze)
    assert len(known) >= 8
    for command, flags in known.items():
        section = text.split(f"\n## {command}\n")[1].split("\n## ")[0]
        assert "--help" in flags
        assert flags <= common | flags_of(section), command


def test_the_page_on_the_api_has_every_function():
    functions = re.findall(r"(trapeze_\w+)\(", (ROOT / "include/trapeze/trapeze.h").read_text())
    assert set(functions) <= set(re.findall(r"trapeze_\w+", (ROOT / "docs/api.md").read_text()))


@every_page
def test_links_lead_somewhere(page):
    for target, anchor in links(page):
        assert target.exists()
        assert not anchor or anchor in anchors(target), f"{target.name}#{anchor}"


def test_the_readme_leads_to_every_page():
    assert set(PAGES[1:]) <= {target for target, _ in links(PAGES[0])}
