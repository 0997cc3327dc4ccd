#!/bin/bash
# Builds the program behind Python's analyze, optimize and simulate, beside a C library under PREFIX and for the same processors.
# Usage: build.sh PREFIX [TARGET]. The programs go to TARGET, by default PREFIX/libexec/ncsa, where setup.py looks for them.
set -euo pipefail
source=$(dirname "$(realpath "$0")")/..
target=${2:-$1/libexec/ncsa}
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# Simulated frames have no payloads, so AVX-512 gets no build of its own.
builds=$(basename -a "$1"/lib/libncsa-*.so.* | sed 's/^libncsa-//; s/\.so\..*//; s/v4$/v3/' | sort -u)
for build in ${NCSA_BUILDS:-$builds}; do
    build=${build/v4/v3}
    echo "Building ncsa-studies-$build"
    dotnet publish "$source" --configuration Release --use-current-runtime --verbosity quiet --output "$scratch/$build" \
        -p:ForPython=true -p:IlcInstructionSet="${build/baseline/base}"
    install -D "$scratch/$build/ncsa" "$target/ncsa-studies-$build"
done
install -m 644 "$source/../Notices/studies.txt" "$target/THIRD-PARTY-NOTICES-studies.txt"
