#!/bin/bash
# Builds the C library, tests it here and on older processors played by qemu-user, and runs the samples.
# It stays in artifacts/native, for python.sh and octave.sh.
set -euo pipefail
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
prefix=$scratch/ncsa

# The tests take a copy, which shows that an installed prefix can be moved.
rm -rf artifacts/native
src/Ncsa.Native/build.sh
cp -a artifacts/native "$prefix"

compile() {
    cc -std=c11 -O2 -Wall -Wextra -Wpedantic -Werror -pthread "${@:2}" -I "$prefix/include" \
        -L "$prefix/lib" -lncsa -Wl,-rpath,"$prefix/lib" -o "$scratch/$1"
}
compile tests tests/native/*.c
compile released -DRELEASED_HEADER -I tests/native/released tests/native/{main,contract,round_trip,stream}.c
compile limits tests/native/{limits/main,round_trip,stream}.c
c++ -fsyntax-only -Wall -Wextra -Wpedantic -Werror -x c++ "$prefix/include/ncsa.h"

echo "This processor: the kernel must be the managed library's"
kernel=$(dotnet run --project src/Ncsa.Cli --configuration Release --no-build -- info --format json |
    python3 -c 'import json, sys; print(json.load(sys.stdin)["kernel"])')
"$scratch/tests" any "$kernel"

echo "Limits on locked memory and addresses"
"$scratch/limits"

if [[ $(uname -m) == x86_64 ]]; then
    while read -r cpu expected; do
        echo "$cpu"
        # shellcheck disable=SC2086 # $expected is a build and a kernel
        qemu-x86_64 -cpu "$cpu,check=off" "$scratch/tests" $expected
    done <<'END'
Opteron_G1 none
Opteron_G2 baseline scalar
Nehalem baseline ssse3
SandyBridge baseline ssse3
Haswell,-xsave baseline ssse3
Haswell,-movbe baseline ssse3
Haswell x86-64-v3 avx2
END
fi

echo "Programs written for release 0.1.0: its header, and its ctypes binding"
"$scratch/released" any
released() { LD_LIBRARY_PATH=$prefix/lib python3 -B "tests/native/released/$1" "${@:2}"; }
mkdir "$scratch/frames"
cp tests/Data/conformance/{gf,paper}* "$scratch/frames"
released conformance.py "$scratch/frames"
released receiver.py

echo "The samples, by pkg-config and by CMake"
export PKG_CONFIG_PATH=$prefix/lib/pkgconfig
read -ra flags <<<"$(pkg-config --cflags --libs 'ncsa >= 0.1') -Wl,-rpath,$(pkg-config --variable=libdir ncsa)"
cc -std=c11 -O2 -Wall -Wextra -Wpedantic -Werror samples/c/receiver.c "${flags[@]}" -o "$scratch/receiver"
"$scratch/receiver"
cmake -S samples/c -B "$scratch/cmake" -DCMAKE_PREFIX_PATH="$prefix" >/dev/null
cmake --build "$scratch/cmake" >/dev/null
"$scratch/cmake/receiver"
cmake --install "$scratch/cmake" --prefix "$scratch/shipped" >/dev/null
strip "$scratch/shipped/lib/libncsa.so.1"
"$scratch/shipped/bin/receiver"
version=$(sed -n 's|.*<Version>\(.*\)</Version>|\1|p' Directory.Build.props)
pkg-config --exact-version="$version" ncsa
grep -qF "PACKAGE_VERSION \"$version\"" "$prefix/lib/cmake/ncsa/ncsa-config-version.cmake"
dotnet run --project samples/csharp --configuration Release --no-build
dotnet run --project samples/csharp/service --configuration Release --no-build

echo "The manual's example"
example() { sed -n "/^\`\`\`$1\$/,/^\`\`\`\$/{/^\`/!p}" docs/c-api.md; }
example c >"$scratch/example.c"
compile example "$scratch/example.c"
test "$("$scratch/example")" = $'user 7 sent 0f\nuser 9 sent a0'

echo "The loader alone has its spare builds, and without those it must fail cleanly"
rm "$prefix"/lib/libncsa-*
"$scratch/tests" any "$kernel"
objcopy --remove-section='.ncsa.*' "$prefix/lib/libncsa.so.1"
"$scratch/tests" none
