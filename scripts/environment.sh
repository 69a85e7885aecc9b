#!/bin/sh
# Set up the environment of one route, and point .venv at it: environment.sh conda|wheel
set -eu
cd "$(dirname "$0")/.."

case "$1" in
conda) sh scripts/system-packages.sh screenshots ;;
wheel) sh scripts/system-packages.sh run ;;
*)
    echo "FEMFLOW_ROUTE=$1 is no route; write FEMFLOW_ROUTE=conda or FEMFLOW_ROUTE=wheel" >&2
    exit 2
    ;;
esac
sh "scripts/environment-$1.sh"

if [ -e .venv ] && [ ! -L .venv ]; then
    echo "Leaving the folder .venv as it is. Delete it, or activate this route with: . .venv-$1/bin/activate" >&2
elif [ "$(readlink .venv || true)" != ".venv-$1" ]; then
    ln -sfn ".venv-$1" .venv
    echo "The $1 route is ready. To run femflow yourself: . .venv/bin/activate" >&2
fi
