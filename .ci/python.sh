#!/bin/bash
# Checks the Python package as its users get it: from a wheel and from a git URL, on NumPy 1 and 2, outside the checkout.
# It takes the C library that native.sh left in artifacts/native.
set -euo pipefail
repository=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export NCSA_PREFIX=$repository/artifacts/native PYTHONDONTWRITEBYTECODE=1
export PIP_DISABLE_PIP_VERSION_CHECK=1 PIP_ROOT_USER_ACTION=ignore
debian=/usr/bin/python3
conda=${NCSA_CONDA:-$scratch/conda}
[[ -d $conda ]] || micromamba create -y -q -p "$conda" -c conda-forge \
    python=3.12 numpy=2.5 scipy=1.18 pytest pip ruff=0.16 mypy=1.20 galois=0.4

echo "Lint and types"
checked=(bindings/python samples/python)
"$conda/bin/ruff" check --quiet --no-cache --config bindings/python/pyproject.toml "${checked[@]}"
"$conda/bin/ruff" format --quiet --no-cache --config bindings/python/pyproject.toml --diff "${checked[@]}"
"$conda/bin/mypy" --config-file bindings/python/pyproject.toml --cache-dir "$scratch/mypy" \
    bindings/python/*.py bindings/python/src/ncsa samples/python

NCSA_BUILDS=baseline src/Ncsa.Cli/Python/build.sh "$NCSA_PREFIX" # Once, for every installation below and in later scripts.

echo "The wheel, and an installation from a git URL"
offline=(--quiet --no-index --no-deps --no-build-isolation)
$debian -m pip wheel "${offline[@]}" --wheel-dir "$scratch" ./bindings/python
wheel=$(echo "$scratch"/ncsa-*-py3-none-linux_*.whl)
$debian -m pip install "${offline[@]}" --target "$scratch/numpy1" "$wheel"
"$conda/bin/python" -m pip install "${offline[@]}" --target "$scratch/numpy2" "$wheel"
$debian -m pip install "${offline[@]}" --target "$scratch/git" "git+file://$repository#subdirectory=bindings/python"
ls "$scratch"/numpy1/ncsa/{py.typed,lib/LICENSE,lib/THIRD-PARTY-NOTICES{,-studies}.txt} >/dev/null
[[ $(cat "$scratch"/numpy1/ncsa/lib/* | grep -aci -e libortools -e google-ortools -e skiasharp) == 0 ]]

cd "$scratch"
export NCSA_TOOL=$repository/artifacts/bin/Ncsa.Cli/release/ncsa
with() { PYTHONPATH=$scratch/$1 "${@:2}"; }
"$conda/bin/python" -c 'import galois'  # Without it, its tests are skipped.
for pair in "1 $debian" "2 $conda/bin/python"; do
    read -r major python <<<"$pair"
    echo "NumPy $major"
    $python -c "import numpy; assert numpy.__version__.startswith('$major.'), numpy.__version__"
    with "numpy$major" "$python" -m pytest --quiet -p no:cacheprovider -W error "$repository/bindings/python/tests"
done

echo "The documented examples"
blocks() { sed -n "/^\`\`\`python\$/,/^\`\`\`\$/{/^\`/!p}" "$repository/$1"; }
for page in README.md docs/simulation.md docs/python.md; do
    blocks $page >example.py
    for place in numpy1 git; do
        with $place env PATH= $debian example.py >printed
        # What an example prints stands in the comment after each print.
        sed -n 's/^ *print(.*)  *# //p' example.py | diff - printed
    done
done
[[ -s printed ]]
with numpy1 $debian "$repository/samples/python/receiver.py" --frames 1 --one-copy --figure throughput.png
[[ -s throughput.png ]]
