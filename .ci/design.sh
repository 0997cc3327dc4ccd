#!/bin/bash
# Runs the walk-through and the study of SNR, and closes the loop of docs/design.md on the signal-level receiver.
# It takes the tool from the build, and the C library that native.sh left in artifacts/native.
set -euo pipefail
repository=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export PATH=$repository/artifacts/bin/Ncsa.Cli/release:$PATH PYTHONDONTWRITEBYTECODE=1
blocks() { sed -n "/^\`\`\`$1\$/,/^\`\`\`\$/{/^\`/!p}" "$repository/docs/$2"; }

NCSA_PREFIX=${NCSA_PREFIX:-$repository/artifacts/native} PIP_DISABLE_PIP_VERSION_CHECK=1 PIP_ROOT_USER_ACTION=ignore \
    /usr/bin/python3 -m pip install --quiet --no-index --no-deps --no-build-isolation --target "$scratch/site" ./bindings/python
cd "$scratch"

echo "The walk-through: every line that it shows must be printed"
blocks sh walk-through.md >walk-through.sh
bash -eu walk-through.sh >printed
[[ -s schemes.png ]]
diff <(blocks text walk-through.md) <(blocks text walk-through.md | grep -Fxf printed)

echo "Record the receiver, estimate its layer, design for it, and try the design on the receiver"
ln -s "$repository/samples" samples
blocks sh design.md >loop.sh
python() { PYTHONPATH=$PWD/site /usr/bin/python3 "$@"; }
export -f python
bash -eu loop.sh
jq --exit-status --slurpfile design design.json '$design[0].best as $best | .points[] | select(.decoder == "batched")
    | debug | $best.verdict == "confirmed" and .wrong == 0 and (.lossRate / $best.lossRate | . > 0.75 and . < 1.33)' trial.json

echo "The study of SNR, at a small size: both layers agree with the analysis, and sums gain"
SNRS=5,12 FRAMES=10 samples/snr-study.sh study.pdf >/dev/null
[[ -s study.pdf ]]
throughput() { ncsa "$@" --format json | jq '[.points[] | select(.load == 1.5)] | last | .throughput'; }
for layer in capture cf; do
    throughput merge $layer.json
    throughput analyze --phy $layer:12:3 --degrees x^3 --load 1.5 --eta 0.9
done | jq --slurp --exit-status 'debug | (.[0] - .[1] | fabs) < 0.05 and (.[2] - .[3] | fabs) < 0.05 and .[2] > 2 * .[0]'
