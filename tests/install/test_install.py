"""The installed files and the Debian package, used from outside the checkout."""

import json
import math
import os
import re
import shlex
import subprocess

import pytest


def call(*command, **options):
    words = [str(word) for word in command]
    done = subprocess.run(words, capture_output=True, text=True, check=False, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


@pytest.fixture(scope="module")
def prefix(program, tmp_path_factory):
    """Moved after it is installed, so that no path in it can be absolute."""
    folder = tmp_path_factory.mktemp("install")
    call("cmake", "--install", program.parent, "--prefix", folder / "first")
    return (folder / "first").rename(folder / "moved")


@pytest.fixture(scope="module")
def library(prefix):
    return next(prefix.glob("lib*/**/libtrapeze.so"))


@pytest.fixture(scope="module")
def package(program, tmp_path_factory):
    folder = tmp_path_factory.mktemp("package")
    call("cpack", "--config", program.parent / "CPackConfig.cmake", "-B", folder)
    return next(folder.glob("trapeze_*.deb"))


def assert_example_works(executable, library):
    """The shear only stirs the dye, whose mean decays as exp(-t/2)."""
    printed = call(executable, env=os.environ | {"LD_LIBRARY_PATH": str(library.parent)})
    mean = re.fullmatch(r"mean at t = 1: (\S+)\n", printed)
    assert mean, printed
    assert float(mean[1]) == pytest.approx(math.exp(-0.5), abs=3e-6)


def test_the_library_exports_its_header_and_nothing_else(prefix, library):
    exported = {
        line.split()[-1] for line in call("nm", "-D", "--defined-only", library).splitlines()
    }
    header = (prefix / "include/trapeze/trapeze.h").read_text()
    assert exported == set(re.findall(r"(trapeze_\w+)\(", header))


def test_the_header_is_plain_c_and_cpp(prefix):
    strict = ["-fsyntax-only", "-Wall", "-Wextra", "-pedantic-errors", "-Werror"]
    call("cc", "-std=c99", *strict, prefix / "include/trapeze/trapeze.h")
    call("c++", "-std=c++11", *strict, prefix / "include/trapeze/trapeze.h")


def test_the_example_builds_with_cmake(prefix, library, tmp_path):
    source = prefix / "share/doc/trapeze/examples/coupling"
    call("cmake", "-S", source, "-B", tmp_path, f"-DCMAKE_PREFIX_PATH={prefix}")
    call("cmake", "--build", tmp_path)
    assert_example_works(tmp_path / "coupling", library)


def test_the_example_builds_with_pkg_config(prefix, library, tmp_path):
    environment = os.environ | {"PKG_CONFIG_PATH": str(library.parent / "pkgconfig")}
    flags = shlex.split(call("pkg-config", "--cflags", "--libs", "trapeze", env=environment))
    source = prefix / "share/doc/trapeze/examples/coupling/coupling.c"
    call("cc", source, *flags, "-lm", "-o", tmp_path / "coupling")
    assert_example_works(tmp_path / "coupling", library)


def test_the_man_page_is_sound(prefix):
    page = prefix / "share/man/man1/trapeze.1"
    assert call("groff", "-k", "-man", "-ww", "-z", page) == ""
    text = call("groff", "-k", "-man", "-Tascii", "-P-cbou", page)
    for part in ("trapeze plot FILE.nc", "-o, --output FILE", "--resume", "EXIT STATUS"):
        assert part in text


@pytest.mark.parametrize(
    ("line", "offers"),
    [
        ("c", "check compare"),
        ("plot --f", "--field --force"),
        ("run ''", "a.yaml"),
        ("compare a.nc ''", "a.nc"),
        ("run a.yaml --backend c", "cpu cuda"),
        ("run a.yaml --threads ''", ""),
        ("new star", "starter"),
    ],
)
def test_bash_completes(prefix, tmp_path, line, offers):
    (tmp_path / "a.yaml").touch()
    (tmp_path / "a.nc").touch()
    script = f"""source "$0"; COMP_WORDS=(trapeze {line}); COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1))
                 _trapeze; echo "${{COMPREPLY[*]}}" """
    completion = prefix / "share/bash-completion/completions/trapeze"
    assert sorted(call("bash", "-c", script, completion, cwd=tmp_path).split()) == offers.split()


def test_the_package_needs_libraries_and_no_compiler(package):
    depends = call("dpkg-deb", "--field", package, "Depends")
    for name in ("libc6", "libgomp", "libjansson", "libnetcdf", "libsleef", "libyaml"):
        assert name in depends
    assert "-dev" not in depends
    assert "gnuplot" in call("dpkg-deb", "--field", package, "Recommends")


def test_the_main_job_runs_from_the_package(package, root, tmp_path):
    call("dpkg-deb", "--extract", package, tmp_path)
    program, data = tmp_path / "usr/bin/trapeze", tmp_path / "usr/share/trapeze"
    assert str(root) not in call("readelf", "--dynamic", program)
    assert "$schema" in json.loads(next(data.glob("*.json")).read_text())
    case = data / "cases/paper/allen_cahn.yaml"
    summary = json.loads(
        call(program, "run", case, "--json", "--quiet", cwd=tmp_path).splitlines()[0]
    )
    # From an independent implementation of the scheme.
    assert summary["fields"]["phi"]["mean"] == pytest.approx(-0.355456074244861, abs=1e-12)
    call(program, "plot", "allen_cahn.nc", cwd=tmp_path)
    assert (tmp_path / "allen_cahn.png").read_bytes().startswith(b"\x89PNG")
