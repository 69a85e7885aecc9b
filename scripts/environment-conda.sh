#!/bin/sh
# Make .venv-conda from environment.yml, again whenever that changes or the checkout moves.
# Install femflow into it, again whenever pyproject.toml changes.
set -euf
cd "$(dirname "$0")/.."
export PYTHONNOUSERSITE=1 # unlike a venv, a conda environment would see the packages in ~/.local

root=$(pwd -P)
prefix=$root/.venv-conda
# conda's compiler does not work under a path with a space or the like, so .venv-conda is then a link.
case "$root" in *[!A-Za-z0-9/._+-]*)
    prefix=${XDG_CACHE_HOME:-$HOME/.cache}/femflow/environments/$(echo "$root" | cksum | cut -d ' ' -f 1)
    ;;
esac

# A stamp is written after its step, so an interrupted step is done again.
created="$root $(cksum <environment.yml)"
installed="$(cksum <pyproject.toml) $(cksum <scripts/activate-conda.sh)"
stamped() { [ "$(cat "$prefix/$1" 2>/dev/null)" = "$2" ]; }

create() {
    if ! manager=$(command -v micromamba || command -v mamba || command -v conda); then
        echo "The conda route needs micromamba, mamba or conda on the PATH. Add one, or set FEMFLOW_ROUTE=wheel." >&2
        exit 1
    fi
    [ -z "${PYTHON:-}" ] || echo "PYTHON=$PYTHON is not used: it belongs to FEMFLOW_ROUTE=wheel" >&2
    echo "Making .venv-conda with $manager; the first time, this takes several minutes" >&2
    rm -rf "$prefix" .venv-conda
    mkdir -p "$(dirname "$prefix")"
    # The three programs take a list alike, and a file each in its own way, with the user's channels mixed in.
    packages=$(sed -n '/^dependencies:/,$ s/^ *- *\([^ #]*\).*/\1/p' environment.yml | tr -d '\r')
    if ! "$manager" create --yes --quiet --prefix "$prefix" --override-channels --channel conda-forge $packages >&2; then
        echo "$manager could not build environment.yml. Run make again, or set FEMFLOW_ROUTE=wheel." >&2
        exit 1
    fi
    echo "$created" >"$prefix/femflow-created"
}

install() {
    echo "Installing femflow and the tools for its tests" >&2
    rm -f "$prefix/femflow-installed"
    python=$prefix/bin/python
    tools=$("$python" -c 'import tomllib
print(*tomllib.load(open("pyproject.toml", "rb"))["project"]["optional-dependencies"]["dev"])')
    # Without femflow's dependencies, which would bring the wheel of DOLFINx.
    set -- "$python" -m pip install --quiet --disable-pip-version-check --root-user-action=ignore --no-warn-conflicts
    "$@" --no-warn-script-location $tools >&2
    "$@" --no-warn-script-location --no-deps --no-build-isolation --editable . >&2
    { echo "_femflow_prefix='$prefix'" && cat scripts/activate-conda.sh; } >"$prefix/bin/activate"
    echo "$installed" >"$prefix/femflow-installed"
}

stamped femflow-created "$created" && [ -x "$prefix/bin/python" ] || create
[ "$prefix" = "$root/.venv-conda" ] || ln -sfn "$prefix" .venv-conda
stamped femflow-installed "$installed" || install
