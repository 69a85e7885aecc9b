# The body of .venv-conda/bin/activate. Like a venv's, it needs no conda in the shell, and `deactivate` undoes it.
if [ "$(command -v deactivate)" = deactivate ]; then deactivate; fi

_femflow_path=$PATH
_femflow_user_site=${PYTHONNOUSERSITE:-}
export PATH="$_femflow_prefix/bin:$PATH" PYTHONNOUSERSITE=1
hash -r 2>/dev/null || true

deactivate() {
    export PATH="$_femflow_path" PYTHONNOUSERSITE="$_femflow_user_site"
    hash -r 2>/dev/null || true
    unset _femflow_path _femflow_user_site
    unset -f deactivate
}
