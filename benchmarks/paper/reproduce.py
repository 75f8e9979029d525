"""Runs the paper's experiments, checks their figures against an independent implementation's, and
draws them. Finished runs are kept in the folder, so a second call does only what is missing."""

import argparse
import subprocess
import sys
import time
from pathlib import Path

from experiments import EXPERIMENTS
from session import PROGRAM, Session


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/reproduce", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(EXPERIMENTS))
    parser.add_argument("-o", "--output", type=Path, help="the folder (default: reproduced)")
    parser.add_argument("--quick", action="store_true", help="the smallest runs of each part only")
    arguments = parser.parse_args()
    for part in arguments.parts:
        if part not in EXPERIMENTS:
            parser.error(f"there is no part {part!r}; choose from {', '.join(EXPERIMENTS)}")
    if not Path(PROGRAM).is_file():
        parser.error(f"{PROGRAM} is missing; build it, or name the program in TRAPEZE")

    folder = (arguments.output or Path("reproduced")) / ("quick" if arguments.quick else "")
    folder.mkdir(parents=True, exist_ok=True)
    session = Session(folder.resolve(), arguments.quick)
    for part in arguments.parts or EXPERIMENTS:
        began = time.monotonic()
        try:
            EXPERIMENTS[part](session)
        except subprocess.CalledProcessError as failure:
            session.check(False, f"{part}: {failure}")
        print(f"       {part} took {time.monotonic() - began:.0f} s", flush=True)
    print(f"{len(session.failures)} checks failed; reports and figures are in {folder}")
    return int(bool(session.failures))


if __name__ == "__main__":
    sys.exit(main())
