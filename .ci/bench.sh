#!/bin/bash
# Lints the scripts behind the performance page, and tries the parts that need only the tool on small frames.
set -euo pipefail
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export PYTHONDONTWRITEBYTECODE=1
conda=${NCSA_CONDA:-$scratch/conda}
[[ -d $conda ]] || micromamba create -y -q -p "$conda" -c conda-forge python=3.12 ruff=0.16 mypy=1.20

cd bench
"$conda/bin/ruff" check --quiet --no-cache parts.py tables.py
"$conda/bin/ruff" format --quiet --no-cache --diff parts.py tables.py
"$conda/bin/mypy" --cache-dir "$scratch/mypy" parts.py tables.py

rm -rf ../artifacts/perf-quick
parts=(frames stalls intake widths window streams layers commands)
python3 regenerate.py --quick "${parts[@]}" 2>"$scratch/log" || { cat "$scratch/log"; exit 1; }
grep -qF '| `million` | 20,000 | 64 |' ../artifacts/perf-quick/README.md ||
    { echo "The page lacks its first table." >&2; exit 1; }
echo "The performance page can be written."
