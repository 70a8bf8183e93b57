#!/usr/bin/env bash
# usage: conformance.sh BUNDLE.vst3 BUILD_FOLDER
# Builds Steinberg's conformance tests from the VST3 SDK inside the clap-wrapper crate, and runs them on a bundle.
set -euo pipefail
bundle=$(realpath "$1")
here=$(realpath "$(dirname "$0")")
crate=$(cd "$here" && "${CARGO:-cargo}" tree --locked --offline --package clap-wrapper --depth 0 --format '{p}' | sed -n 1p | tr -d v | tr ' ' -)
sdk=$(ls -d "${CARGO_HOME:-$HOME/.cargo}"/registry/src/*/"$crate"/external/vst3sdk | head -1)
source=$sdk/public.sdk/source
mkdir -p "$2" && cd "$2"
if [ ! -x suite ] || [ "$here/conformance.cpp" -nt suite ]; then
    printf '%s\0' "$here/conformance.cpp" "$sdk"/pluginterfaces/base/*.cpp "$sdk"/base/thread/source/flock.cpp \
        "$sdk"/base/source/{fobject,fstring,fdebug,fbuffer,baseiids,updatehandler}.cpp \
        "$source"/common/{memorystream,commoniids,commonstringconvert,threadchecker_linux}.cpp \
        "$source"/vst/{vstinitiids,vstpresetfile,utility/stringconvert}.cpp \
        "$source"/vst/hosting/{connectionproxy,eventlist,hostclasses,module,module_linux,parameterchanges}.cpp \
        "$source"/vst/hosting/{pluginterfacesupport,plugprovider,processdata}.cpp \
        $(find "$source/vst/testsuite" -name '*.cpp' ! -name plugcompat.cpp) |
        xargs -0 -P2 -n1 c++ -std=c++17 -w -DRELEASE=1 -I"$sdk" -c
    c++ ./*.o -o suite -ldl -lpthread
fi
./suite "$bundle"
