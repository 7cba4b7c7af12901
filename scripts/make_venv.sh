#!/bin/sh
# Makes .venv with the given Python. Debian leaves venv out of Python, so it is installed where allowed.
set -eu
python=$1

usable() {
    "$python" -c 'import ensurepip, venv' 2>/dev/null
}

if ! usable && command -v apt-get >/dev/null; then
    sudo=$([ "$(id -u)" = 0 ] || echo "sudo ")
    install="${sudo}apt-get update && ${sudo}apt-get install -y python3 python3-venv"
    if [ -n "$sudo" ] && ! sudo -n true 2>/dev/null; then
        echo "Python's venv module is missing. Run: $install" >&2
        exit 1
    fi
    DEBIAN_FRONTEND=noninteractive sh -c "$install"
fi
if ! usable || ! "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))'; then
    echo "Arborview needs Python 3.11 or later, with venv. Name one like this: make demo PYTHON=python3.12" >&2
    exit 1
fi
"$python" -m venv --clear .venv
