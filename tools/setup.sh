#!/usr/bin/env bash
# Installs what is missing, makes .venv from the Python that has GNU Radio, and builds the kernel into it.
set -euo pipefail
cd -P "$(dirname "$0")/.."

stamp=.venv/setup-done   # what the last complete set-up was made from
origin=.venv/made-from   # the Python, NumPy and folder that .venv belongs to
named=.venv/named-python # PYTHON, which need be given only once
PYTHON=${PYTHON:-$(cat $named 2>/dev/null || true)}
export PYTHON

fail() {
    printf 'make setup: %s\n' "$@" >&2
    exit 1
}

have() { command -v "$1" >/dev/null; }

fingerprint() {
    echo "$PWD $PYTHON ${CI:-}"
    find CMakeLists.txt pyproject.toml cmake include lib tools/setup.sh -type f -exec cksum {} + | sort
}

up_to_date() {
    [ "$(fingerprint)" = "$(cat $stamp 2>/dev/null)" ] && [ -x .venv/bin/python ] &&
        compgen -G 'python/beamlink/kernel/_native.*.so' >/dev/null
}

# By their Debian names.
missing_packages() {
    local python package
    if python=$(bash tools/find_python.sh); then
        "$python" -c 'import ensurepip' 2>/dev/null || echo python3-venv
        [ -f "$("$python" -c 'import sysconfig; print(sysconfig.get_path("include"))')/Python.h" ] ||
            echo python3-dev
    else
        # Companion needs GTK's bindings, which Debian's gnuradio does not depend on.
        printf '%s\n' gnuradio gir1.2-gtk-3.0 python3-venv python3-dev
    fi
    # For the radios and their emulators. On other systems, each says what it lacks when it is used.
    if have dpkg-query && have apt-get; then
        for package in python3-libiio libuhd-dev libboost-dev; do
            [ "$(dpkg-query -W -f '${db:Status-Status}' $package 2>/dev/null)" = installed ] || echo $package
        done
    fi
    have "${CXX:-c++}" || echo g++
}

install_packages() {
    local as_root=(env DEBIAN_FRONTEND=noninteractive)
    have apt-get || fail "missing, by their Debian names: $*" \
        "Install GNU Radio 3.10, a C++17 compiler, and Python's headers and venv module. With conda:" \
        "  conda install -c conda-forge gnuradio cxx-compiler" \
        "If GNU Radio is installed already, name its Python: make setup PYTHON=/path/to/python"
    if [ "$(id -u)" != 0 ]; then
        have sudo || fail "as root, run: apt-get update && apt-get install --no-install-recommends $*"
        as_root=(sudo "${as_root[@]}")
    fi
    echo "Installing system packages with apt-get: $*"
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" apt-get install -y -qq --no-install-recommends "$@"
}

make_venv() {
    local python=$1 numpy wanted
    "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' || fail "$python is older than Python 3.11"
    numpy=$("$python" -c 'import numpy; print(numpy.__version__)')
    wanted="$python $("$python" -V) $numpy $PWD"
    [ -x .venv/bin/python ] && [ "$wanted" = "$(cat $origin 2>/dev/null)" ] && return
    echo "Making .venv from $python"
    "$python" -m venv --clear --system-site-packages .venv
    # GNU Radio stops importing under a NumPy other than the one it was built for.
    echo "numpy==$numpy" >.venv/constraints.txt
    echo "$wanted" >$origin
}

build() {
    local pip=(.venv/bin/python -m pip install --quiet --disable-pip-version-check -c .venv/constraints.txt)
    local tools=(scikit-build-core pybind11) werror=OFF
    have cmake || tools+=(cmake)
    have ninja || tools+=(ninja)
    [ -z "${CI:-}" ] || werror=ON
    echo "Installing Python packages and building the kernel"
    "${pip[@]}" --upgrade "${tools[@]}"
    rm -f python/beamlink/kernel/_native.*.so # writing over it would crash a link that is running
    # Without isolation the build folder stays valid, so only what changed is compiled again.
    PATH=$PWD/.venv/bin:$PATH "${pip[@]}" --no-build-isolation --editable '.[bench,dask,dev]' \
        --config-settings build-dir=.venv/build --config-settings cmake.define.BEAMLINK_WERROR=$werror
    .venv/bin/python -c 'import gnuradio.gr' || fail "GNU Radio does not import in .venv"
    # Only a head start: the USRP emulator is built when it is first needed, and a failure is reported then.
    .venv/bin/python -c 'from beamlink.radios.usrp.emulator.standin import build; build()' 2>/dev/null || true
}

up_to_date && exit
if have flock; then
    exec 9<tools/setup.sh
    flock 9
    up_to_date && exit
fi

sources=$(fingerprint)
if [ -n "$PYTHON" ] && ! bash tools/find_python.sh >/dev/null; then
    fail "PYTHON=$PYTHON cannot import gnuradio; name another, or forget it with: make clean"
fi
missing=$(missing_packages)
# shellcheck disable=SC2086  # one argument for each package
[ -z "$missing" ] || install_packages $missing
python=$(bash tools/find_python.sh) ||
    fail "no Python here imports GNU Radio; see why with: /usr/bin/python3 -c 'import gnuradio.gr'"
rm -f $stamp
make_venv "$python"
echo "$PYTHON" >$named
build
echo "$sources" >$stamp
