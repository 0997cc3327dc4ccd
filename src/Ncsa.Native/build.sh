#!/bin/bash
# Builds the C library and installs it under PREFIX. Usage: build.sh [PREFIX], by default artifacts/native.
# NCSA_BUILDS=x86-64-v3, for example, makes only that build, which is quicker but serves no older processor.
set -euo pipefail
source=$(dirname "$(realpath "$0")")
prefix=$(realpath -m "${1:-$source/../../artifacts/native}")
abi=$(sed -n 's/^#define NCSA_ABI_VERSION //p' "$source/include/ncsa.h")
version=$(sed -n 's|.*<Version>\(.*\)</Version>|\1|p' "$source/../../Directory.Build.props")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

builds=(baseline)
if [[ $(uname -m) == x86_64 ]]; then builds+=(x86-64-v3 x86-64-v4); fi
read -ra builds <<<"${NCSA_BUILDS:-${builds[*]}}"

mkdir -p "$prefix/lib/pkgconfig" "$prefix/lib/cmake/ncsa" "$prefix/include" "$prefix/share/doc/ncsa"
sections=()
for build in "${builds[@]}"; do
    echo "Building libncsa-$build.so.$abi, $((${#sections[@]} + 1)) of ${#builds[@]}"
    dotnet publish "$source" --configuration Release --use-current-runtime --verbosity quiet --output "$scratch/$build" \
        -p:IlcInstructionSet="${build/baseline/base}"
    ln "$scratch/$build/Ncsa.Native.so" "$scratch/libncsa-$build.so.$abi"
    sections+=("--add-section=.ncsa.$build=$scratch/$build/Ncsa.Native.so")
done

# The runtime inside a build cannot be unloaded, so neither can the loader.
"${CC:-cc}" -std=c11 -O2 -Wall -Wextra -Werror -shared -fPIC -fvisibility=hidden -pthread -I "$source/include" \
    -DNCSA_VERSION="\"$version\"" "$source"/loader/*.c -Wl,-soname,"libncsa.so.$abi",-z,nodelete -ldl -o "$scratch/loader.so"
objcopy "${sections[@]}" "$scratch/loader.so"

# A build that an earlier run left behind would be chosen over these.
rm -f "$prefix"/lib/libncsa-*.so."$abi"
install "$scratch"/libncsa-*.so."$abi" "$prefix/lib"
install "$scratch/loader.so" "$prefix/lib/libncsa.so.$abi"
ln -sf "libncsa.so.$abi" "$prefix/lib/libncsa.so"
install -m 644 "$source/include/ncsa.h" "$prefix/include"
install -m 644 "$source/../../LICENSE" "$scratch/$build/THIRD-PARTY-NOTICES.txt" "$prefix/share/doc/ncsa"

fill() { sed "s/@VERSION@/$version/; s/@ABI@/$abi/" "$source/package/$1.in" >"$prefix/lib/$2/$1"; }
fill ncsa.pc pkgconfig
fill ncsa-config.cmake cmake/ncsa
fill ncsa-config-version.cmake cmake/ncsa
echo "The library is in $prefix"
