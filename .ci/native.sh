#!/bin/bash
# Builds the C library, tests it here and on older processors played by qemu-user, and runs the samples.
set -euo pipefail
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
prefix=$scratch/ncsa

src/Ncsa.Native/build.sh "$prefix"

compile() {
    cc -std=c11 -O2 -Wall -Wextra -Wpedantic -Werror -pthread -I "$prefix/include" "${@:2}" \
        -L "$prefix/lib" -lncsa -Wl,-rpath,"$prefix/lib" -o "$scratch/$1"
}
compile tests tests/native/*.c
compile receiver samples/c/receiver.c
c++ -fsyntax-only -Wall -Wextra -Wpedantic -Werror -x c++ "$prefix/include/ncsa.h"

echo "This processor: the kernel must be the managed library's"
kernel=$(dotnet run --project src/Ncsa.Cli --configuration Release --no-build -- info --format json |
    python3 -c 'import json, sys; print(json.load(sys.stdin)["kernel"])')
"$scratch/tests" any "$kernel"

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

echo "The conformance frames and the samples"
export LD_LIBRARY_PATH=$prefix/lib PYTHONDONTWRITEBYTECODE=1
PYTHONPATH=samples/python python3 tests/native/conformance.py tests/Data/conformance
python3 samples/python/receiver.py
"$scratch/receiver"
dotnet run --project samples/csharp --configuration Release --no-build

echo "The manual's examples"
example() { sed -n "/^\`\`\`$1\$/,/^\`\`\`\$/{/^\`/!p}" docs/c-api.md; }
example c >"$scratch/example.c"
compile example "$scratch/example.c"
test "$("$scratch/example")" = $'user 7 sent 0f\nuser 9 sent a0'
example python | PYTHONPATH=samples/python python3 -

echo "Without its builds the loader must fail cleanly"
rm "$prefix"/lib/libncsa-*
"$scratch/tests" none
