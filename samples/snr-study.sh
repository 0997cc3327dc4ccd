#!/bin/bash
# Throughput against SNR, for plain cancellation and for compute-and-forward at the same code rate: see docs/snr-study.md.
# It leaves its results in the current folder, and a rerun with more SNRS or FRAMES adds to them.
set -euo pipefail
figure=${1:-snr-study.pdf}

for layer in capture cf; do
    ncsa simulate --phy $layer:20:3 --degrees x^3 --slots 1000 --load 1.5,2.5 --sweep "snr=${SNRS:-0:1:30}" \
        --max-frames "${FRAMES:-40}" --output $layer.json
done

ncsa plot capture.json cf.json --x snr --y throughput --predict --output "$figure" --legend inside --y-limits 0:3.5 \
    --caption "Three copies, 1,000 slots, Rayleigh fading, 1.58 bits a symbol" \
    --label "Cancellation, load 1.5" --label "Cancellation, load 2.5" \
    --label "Compute-and-forward, load 1.5" --label "Compute-and-forward, load 2.5"
