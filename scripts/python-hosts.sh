#!/bin/sh
# usage: python-hosts.sh FOLDER
# Installs the VST3 hosts that the tests use, pedalboard and DawDreamer, into a Python environment in FOLDER.
set -eu

requirements=$(dirname "$0")/../tests/vst3/requirements.txt
cmp -s "$requirements" "$1/requirements.txt" && exit 0
python3 -m venv --clear "$1"
"$1/bin/pip" install --quiet --disable-pip-version-check --requirement "$requirements"
cp "$requirements" "$1/"
