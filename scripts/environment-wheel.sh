#!/bin/sh
# Make .venv-wheel with pip, and install femflow into it, again whenever pyproject.toml changes or the checkout moves.
# Set PYTHON to choose the interpreter.
set -eu
cd "$(dirname "$0")/.."

env=.venv-wheel
stamp=$env/femflow-installed
wanted="$(pwd -P) $(cksum <pyproject.toml)"

suitable() { "$1" -c 'import sys; sys.exit(sys.version_info < (3, 12))' 2>/dev/null; }

# Debian ships Python without its headers and without pip for a venv.
complete() {
    "$1" -c 'import ensurepip, os, sysconfig; os.stat(sysconfig.get_path("include") + "/Python.h")' 2>/dev/null
}

# Not one of this checkout's own environments, which may be active and are made again from time to time.
PATH=$(echo "$PATH" | tr : '\n' | grep -vF -e "$(pwd -P)/.venv" -e /femflow/environments/ | paste -sd : -)

find_python() {
    if [ -n "${PYTHON:-}" ]; then
        set -- "$PYTHON"
    else
        set -- python3.12 python3.13 python3 python3.14 "${PYENV_ROOT:-$HOME/.pyenv}"/versions/3.*/bin/python3
    fi
    for check in complete suitable; do
        for candidate; do
            if suitable "$candidate" && "$check" "$candidate"; then
                echo "$candidate"
                return
            fi
        done
    done
    echo "femflow needs Python 3.12 or later, and found none in ${PYTHON:-PATH or pyenv}." >&2
    echo "Install one (with pyenv: pyenv install 3.12), or name one: make PYTHON=/path/to/python3.12" >&2
    return 1
}

if [ "$(cat "$stamp" 2>/dev/null)" = "$wanted" ] && suitable $env/bin/python; then
    exit 0
fi

# Without a stamp the last install was interrupted, and pip may take a half-written package for a whole one.
# With another path in it the checkout has moved, and a venv's scripts hold absolute paths.
if [ "$(sed 's/ [0-9]* [0-9]*$//' "$stamp" 2>/dev/null)" != "$(pwd -P)" ] || ! suitable $env/bin/python; then
    python=$(find_python)
    complete "$python" ||
        sh scripts/system-packages.sh python "$("$python" -c 'import sys; print("%d.%d" % sys.version_info[:2])')"
    echo "Making $env with $("$python" --version)" >&2
    rm -rf $env
    "$python" -m venv "$(pwd -P)/$env"
fi

rm -f "$stamp"
echo "Installing femflow and its libraries; the first time, this takes a few minutes" >&2
$env/bin/python -m pip install --quiet --disable-pip-version-check --editable '.[dev]' >&2
echo "$wanted" >"$stamp"
