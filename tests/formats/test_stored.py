"""What a release has stored goes on in every later one.

The folder 1/ was written by trapeze 0.1.0: run.yaml stopped by SIGTERM, and sweep.yaml with
`--shard 1/2 -o half.sweep`. Never write it again; a new format gets a folder beside it.
"""

import json
import shutil
import zlib
from pathlib import Path

import pytest

netcdf = pytest.importorskip("netCDF4")

RUN_MEANING, SWEEP_IDENTITY = b"9b2da1c751ddfd1e", b"d5c2c0d15b75d235"
RESUME = ("run", "run.yaml", "--resume", "--threads", 1, "--json")
FINISH = ("sweep", "sweep.yaml", "-o", "half.sweep", "--json")


def files():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def change_digests():
    """Makes the files those of a build that folds expressions in another way."""
    for path, content in files().items():
        changed = content.replace(RUN_MEANING, b"1" * 16).replace(SWEEP_IDENTITY, b"2" * 16)
        if path.suffix == ".checkpoint":
            changed = changed[:-4] + zlib.crc32(changed[:-4]).to_bytes(4, "big")
        assert changed != content or path.name not in ("run.nc", "run.nc.checkpoint", "sweep.json")
        path.write_bytes(changed)


@pytest.fixture(autouse=True, params=["as stored", "with other digests"])
def stored(request, trapeze):
    shutil.copytree(Path(__file__).parent / "1", Path(), dirs_exist_ok=True)
    if request.param == "with other digests":
        change_digests()


def test_a_run_is_resumed_and_ends_as_an_unbroken_one(trapeze):
    assert json.loads(trapeze(*RESUME).stdout)["resumed_from_step"] == 20000
    trapeze("run", "run.yaml", "--threads", 1, "-o", "unbroken.nc")
    with netcdf.Dataset("run.nc") as resumed, netcdf.Dataset("unbroken.nc") as unbroken:
        assert resumed["phi"].shape == (5, 4, 8)
        assert abs(resumed["phi"][:] - unbroken["phi"][:]).max() < 1e-10
    assert json.loads(trapeze(*RESUME).stdout)["seconds"] == 0


def test_a_sweep_is_finished_and_ends_as_an_unbroken_one(trapeze):
    finished = json.loads(trapeze(*FINISH).stdout)
    unbroken = json.loads(trapeze("sweep", "sweep.yaml", "--json").stdout)
    assert (finished["ran"], unbroken["ran"]) == (2, 4)
    for run, expected in zip(finished["runs"], unbroken["runs"], strict=True):
        assert run["fields"]["phi"] == pytest.approx(expected["fields"]["phi"], abs=1e-12)
    assert json.loads(trapeze(*FINISH).stdout)["ran"] == 0


def assert_refused(trapeze, *flags):
    before = files()
    assert "different case" in trapeze(*RESUME, *flags, status=2).stderr
    assert "different sweep" in trapeze(*FINISH, *flags, status=2).stderr
    assert files() == before


def test_another_case_is_refused(trapeze):
    assert_refused(trapeze, "--set", "fields.phi.diffusivity=0.03")


def test_other_values_in_an_input_file_are_refused(trapeze):
    with netcdf.Dataset("start.nc", "a") as start:
        start["phi"][1] = 0.7
    assert_refused(trapeze)


def test_the_checkpoint_of_another_case_is_refused(trapeze):
    checkpoint = Path("run.nc.checkpoint")
    body = checkpoint.read_bytes()[:-4].replace(RUN_MEANING, b"3" * 16)
    body = body.replace(b"diffusivity: 0.01", b"diffusivity: 0.03")
    checkpoint.write_bytes(body + zlib.crc32(body).to_bytes(4, "big"))
    assert "checkpoint of a different case" in trapeze(*RESUME, status=2).stderr
