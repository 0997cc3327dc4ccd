#!/bin/bash
# Fuzzes a parser with SharpFuzz and AFL++. Usage: fuzz.sh frames|layer|degrees|result [SECONDS]
# A run goes on from the one before. Findings are in artifacts/fuzz/TARGET/default/{crashes,hangs}*:
# fix each, and copy it into Data/TARGET, which the tests replay.
set -euo pipefail
here=$(dirname "$(realpath "$0")")
work=$(realpath -m "$here/../../artifacts/fuzz")
target=${1:?Name a target: frames, layer, degrees or result.}

[[ -x $work/tools/sharpfuzz ]] || dotnet tool install SharpFuzz.CommandLine --version 2.3.0 --tool-path "$work/tools"
if [[ ! -d $work/bin || $(find "$here" "$here/../../src" -name '*.cs' -newer "$work/bin" -print -quit) ]]; then
    rm -rf "$work/bin" "$work/new"
    dotnet publish "$here" --configuration Release --verbosity quiet --output "$work/new"
    for library in Ncsa.Decode Ncsa.Model Ncsa.Analysis; do
        DOTNET_ROLL_FORWARD=Major "$work/tools/sharpfuzz" "$work/new/$library.dll"
    done
    mv "$work/new" "$work/bin"
fi

AFL_SKIP_BIN_CHECK=1 AFL_AUTORESUME=1 AFL_SKIP_CPUFREQ=1 AFL_NO_AFFINITY=1 \
    afl-fuzz -i "$here/Data/$target" -o "$work/$target" -x "$here/words.dict" -t 5000 -V "${2:-600}" -- \
    dotnet "$work/bin/Ncsa.Fuzz.dll" "$target"
