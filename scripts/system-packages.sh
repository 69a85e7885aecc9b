#!/bin/sh
# Install the system packages that a make target needs: system-packages.sh run|screenshots|test|bench|python
# They come through apt, as root or with passwordless sudo. Failing that, this says what to install.
set -eu

required=""
optional=""
purpose=""
libraries=$(PATH="$PATH:/sbin:/usr/sbin" ldconfig -p 2>/dev/null || true)

has_library() { case "$libraries" in *"$1 "*) return 0 ;; *) return 1 ;; esac; }
has_program() { command -v "$1" >/dev/null; }

screenshots() {
    purpose="screenshots without a display"
    has_library libEGL.so.1 || optional="libegl1"
    has_library libEGL_mesa.so.0 || optional="$optional libegl-mesa0 libgl1-mesa-dri"
}

# Elsewhere only the conda route is open, and it brings what it needs.
[ "$(uname -s)" = Linux ] || [ "$1" = run ] || exit 0

case "$1" in
run)
    if [ "$(uname -sm)" != "Linux x86_64" ]; then
        echo "DOLFINx has no wheel for $(uname -sm). Put micromamba, mamba or conda on the PATH: see docs/install.md." >&2
        exit 1
    fi
    # Forms are compiled to C.
    echo '#include <math.h>' | cc -E - >/dev/null 2>&1 || required="gcc libc6-dev"
    # The gmsh wheel links to these, even to mesh without a window.
    for pair in libGLU.so.1:libglu1-mesa libGL.so.1:libgl1 libXrender.so.1:libxrender1 \
        libXcursor.so.1:libxcursor1 libXfixes.so.3:libxfixes3 libXft.so.2:libxft2 \
        libXinerama.so.1:libxinerama1 libfontconfig.so.1:libfontconfig1 libgomp.so.1:libgomp1; do
        has_library "${pair%:*}" || required="$required ${pair#*:}"
    done
    screenshots
    ;;
screenshots)
    screenshots
    ;;
test)
    purpose="the tests of the window and of the HTML report"
    has_program Xvfb && has_program xauth || optional="xvfb xauth"
    has_program chromium || has_program chromium-browser || optional="$optional chromium"
    ;;
bench)
    purpose="the comparison with OpenFOAM"
    has_program simpleFoam || optional="openfoam"
    ;;
python)
    required="python$2-venv python$2-dev"
    ;;
esac

install() {
    has_program apt-get || return 1
    if [ "$(id -u)" = 0 ]; then
        as_root=""
    elif sudo -n true 2>/dev/null; then
        as_root="sudo -n"
    else
        return 1
    fi
    echo "Installing system packages: $*" >&2
    $as_root apt-get update -qq >&2 || true # one unreachable source does not spoil the others
    $as_root env DEBIAN_FRONTEND=noninteractive \
        apt-get install -qq -y --no-install-recommends -o DPkg::Lock::Timeout=300 "$@" >/dev/null
}

advise() {
    echo "$1 On Debian or Ubuntu:" >&2
    shift
    echo "    sudo apt-get install $*" >&2
}

# The lists are split into words on purpose.
if [ -n "$required" ] && ! install $required; then
    advise "femflow needs system packages that could not be installed from here." $required $optional
    exit 1
fi
if [ -n "$optional" ] && ! install $optional; then
    advise "Going on without the packages for $purpose." $optional
fi
