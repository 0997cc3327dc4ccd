#!/bin/bash
# Builds the C library into PREFIX/lib and PREFIX/include. Usage: build.sh [PREFIX], by default artifacts/native.
set -euo pipefail
source=$(dirname "$(realpath "$0")")
prefix=$(realpath -m "${1:-$source/../../artifacts/native}")
abi=$(sed -n 's/^#define NCSA_ABI_VERSION //p' "$source/include/ncsa.h")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

builds=(baseline)
if [[ $(uname -m) == x86_64 ]]; then builds+=(x86-64-v3 x86-64-v4); fi

mkdir -p "$prefix/lib" "$prefix/include"
for build in "${builds[@]}"; do
    echo "Building libncsa-$build.so.$abi"
    dotnet publish "$source" --configuration Release --use-current-runtime --verbosity quiet --output "$scratch/$build" \
        -p:IlcInstructionSet="${build/baseline/base}"
    install "$scratch/$build/Ncsa.Native.so" "$prefix/lib/libncsa-$build.so.$abi"
done

# The runtime inside a build cannot be unloaded, so neither can the loader.
"${CC:-cc}" -std=c11 -O2 -Wall -Wextra -Werror -shared -fPIC -fvisibility=hidden -pthread -I "$source/include" \
    "$source"/loader/*.c -Wl,-soname,"libncsa.so.$abi",-z,nodelete -ldl -o "$scratch/loader.so"
install "$scratch/loader.so" "$prefix/lib/libncsa.so.$abi"
ln -sf "libncsa.so.$abi" "$prefix/lib/libncsa.so"
install -m 644 "$source/include/ncsa.h" "$prefix/include"
echo "The library is in $prefix"
