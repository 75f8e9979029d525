# shellcheck shell=bash
# What the scripts share. Sourcing it moves to the top of the checkout.

cd "$(dirname "${BASH_SOURCE[0]}")/.." || exit
# shellcheck disable=SC2034 # for the scripts that source this
cores=$(nproc)

say() {
    printf '==> %s\n' "$*" >&2
}

# The packages of scripts/packages/LIST.txt, for each LIST, that are not installed.
missing_packages() {
    local list package
    for list; do
        sed 's/#.*//' "scripts/packages/$list.txt"
    done | while read -r package; do
        [[ -z $package ]] || is_installed "$package" || echo "$package"
    done
}

# Another package may provide it: gnuplot-qt serves for gnuplot-nox, and would be removed by it.
is_installed() {
    [[ $1 == gnuplot-nox ]] && command -v gnuplot >/dev/null && return
    [[ $(dpkg-query --show --showformat='${db:Status-Status}' "$1" 2>/dev/null) == installed* ]]
}

# Installs what is missing of the lists. Without root it names the packages and fails.
install_packages() {
    if ! command -v dpkg-query >/dev/null; then
        say "This is not Debian or Ubuntu; docs/install.md lists what must be installed"
        return
    fi
    local missing
    mapfile -t missing < <(missing_packages "$@")
    ((${#missing[@]} > 0)) || return 0
    if (($(id -u) != 0)); then
        say "Packages are missing, and installing them takes root. Run this, then try again:"
        echo "sudo apt-get update && sudo apt-get install ${missing[*]}" >&2
        return 1
    fi
    say "Installing with apt-get: ${missing[*]}"
    apt-get update -qq || say "apt-get update failed; trying the package lists that are there"
    DEBIAN_FRONTEND=noninteractive apt-get install -qq --yes --no-install-recommends --no-remove \
        -o DPkg::Lock::Timeout=120 "${missing[@]}" >&2
}

# Installs a requirements file into .venv, unless that very file was installed last time.
install_python_packages() {
    local installed=.venv/installed-${1//\//-}
    cmp -s "$1" "$installed" && .venv/bin/python3 -c '' && return
    say "Installing into .venv from PyPI: $(sed 's/#.*//' "$1" | xargs)"
    .venv/bin/python3 -m pip --version &>/dev/null || python3 -m venv .venv
    .venv/bin/python3 -m pip install --quiet --disable-pip-version-check --no-compile -r "$1"
    cp "$1" "$installed"
}

# Configures build/. CMAKE_OPTIONS may hold more options, such as -DTRAPEZE_CUDA=OFF.
configure() {
    local options
    read -ra options <<<"${CMAKE_OPTIONS:-}"
    [[ -e build/CMakeCache.txt ]] || ! command -v ninja >/dev/null || options+=(-G Ninja)
    cmake -S . -B build "$@" "${options[@]}"
}

configure_with_tests() {
    configure -DTRAPEZE_TESTS=ON -DTRAPEZE_PYTHON="$PWD/.venv/bin/python3"
}
