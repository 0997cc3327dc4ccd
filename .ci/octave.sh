#!/bin/bash
# Builds the MEX function with Octave, and runs its tests and its documented example.
# It takes the C library that native.sh left in artifacts/native.
set -euo pipefail
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
octave() { octave-cli --quiet --no-init-file --no-history --path bindings/octave --eval "$1"; }

CFLAGS="-std=c11 -O2 -Wall -Wextra -Werror" octave "ncsa_build('artifacts/native', '$scratch')"
octave "addpath('$scratch'); [passed, all] = test('test_ncsa_decode', 'quiet', stdout); printf('%d of %d passed\n', passed, all);
        exit(passed == 0 || passed < all)"

sed -n "/^\`\`\`matlab\$/,/^\`\`\`\$/{/^\`/!p}" docs/octave.md >"$scratch/documented.m"
grep -q assert "$scratch/documented.m"
octave "addpath('$scratch'); source('$scratch/documented.m')"
