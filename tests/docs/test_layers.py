"""Includes point one way: down the table of folders in docs/architecture.md."""

import re
from pathlib import PurePath

SUFFIXES = {".c", ".h", ".cu", ".cuh", ".cpp"}


def rows_of_folders(root):
    page = (root / "docs/architecture.md").read_text()
    rows = page.split("| Folder | Job |\n|---|---|\n")[1].split("\n\n")[0].splitlines()
    return {
        PurePath(folder): number
        for number, row in enumerate(rows)
        for folder in re.findall(r"`([^`]+)`", row.split("|")[1])
    }


def layer_of(path, rows):
    listed = [folder for folder in PurePath(path).parents if folder in rows]
    assert listed, f"{path} is in no folder of the table"
    return listed[0]


def includes(root):
    for top in ("host", "kernels", "include"):
        for path in (root / top).rglob("*"):
            text = path.read_text() if path.suffix in SUFFIXES else ""
            for name in re.findall(r'^\s*#\s*include "((?:host|kernels)/[^"]+)"', text, re.M):
                yield path.relative_to(root), name


def test_a_folder_includes_only_those_below_it(root):
    rows = rows_of_folders(root)
    found = list(includes(root))
    assert len(found) > 100
    for path, name in found:
        own, other = layer_of(path, rows), layer_of(name, rows)
        assert own == other or rows[own] < rows[other], f"{path} includes {name}"
