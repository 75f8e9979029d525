"""Runs clang-tidy on all cores: tidy.py COMPILE_COMMANDS FILE...

A file that the build compiles several times is checked once. nvcc's commands are left out, which
clang cannot read: the emulated runtime compiles the same .cu files as C++.
"""

import json
import os
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

# The row kernel's tuning options that clang stops at.
GCC_ONLY = re.compile(r" (-fsched-pressure|--param=\S+)")


def commands_by_file(database: Path) -> dict[Path, dict[str, str]]:
    entries = json.loads(GCC_ONLY.sub("", database.read_text()))
    return {Path(e["file"]).resolve(): e for e in entries if " -x cu " not in e["command"]}


def is_clean(database_folder: str, file: Path) -> bool:
    command = ["clang-tidy", "--quiet", "-p", database_folder, str(file)]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        print(done.stdout + done.stderr, flush=True)
    return done.returncode == 0


def main() -> int:
    commands = commands_by_file(Path(sys.argv[1]))
    files = [Path(name).resolve() for name in sys.argv[2:]]
    # For a C file that this build leaves out, clang-tidy borrows the flags of a neighbour.
    files = [file for file in files if file in commands or file.suffix == ".c"]
    cores = len(os.sched_getaffinity(0))
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(cores) as pool:
        (Path(folder) / "compile_commands.json").write_text(json.dumps(list(commands.values())))
        verdicts = list(pool.map(lambda file: is_clean(folder, file), files))
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())
