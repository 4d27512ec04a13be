# shellcheck shell=bash
# What the scripts share. Sourcing it moves to the top of the checkout.

set -euo pipefail
CDPATH='' cd -P -- "$(dirname -- "${BASH_SOURCE[0]}")/.."

say() { printf '==> %s\n' "$*" >&2; }

die() {
    printf '%s\n' "$@" >&2
    exit 1
}

have() { command -v "$1" >/dev/null; }

use_environment() {
    export PATH="$PWD/.venv/bin:$PATH"
    # PyFoam calls tput, which complains if there is no terminal type.
    export TERM=${TERM:-dumb}
}

python_is() { "$1" -c "import sys; v = sys.version_info[:2]; sys.exit(not $2)" 2>/dev/null; }

# Prints a Python that the locks are made for or, failing that, a newer one.
find_python() {
    local names=(python3 python3.13 python3.12 python3.11) condition name
    [[ -z ${PYTHON:-} ]] || names=("$PYTHON")
    for condition in '(3, 11) <= v <= (3, 13)' 'v > (3, 13)'; do
        for name in "${names[@]}"; do
            if python_is "$name" "$condition"; then
                # The interpreter itself, should the name lead into an environment.
                "$name" -c 'import sys; print(sys._base_executable)'
                return
            fi
        done
    done
    return 1
}

refuse_python() {
    local name=${PYTHON:-python3} found
    found=$("$name" --version 2>/dev/null) || found="not there"
    die "carriercfd needs Python 3.11 to 3.13, and $name is $found." \
        "Put python3.11, python3.12 or python3.13 on the PATH, or set PYTHON to one of them." \
        "Debian 12 and Ubuntu 24.04 come with one; see also docs/how-to/container.md."
}
