#!/usr/bin/env bash
# Runs the kernel and decoder tests optimised, with assertions on, and with every native buffer ending at a guard page after its
# slack. The second run has no prefetch hints, so it also checks the plain loads that stand in for them on Arm.
set -euo pipefail
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export NCSA_GUARD_PAGES=1

for project in Ncsa.Kernels.Tests Ncsa.Decode.Tests; do
    dotnet build "tests/$project" -c Release -v quiet -p:DefineConstants=DEBUG -p:RunAnalyzers=false --artifacts-path "$scratch"
    "$scratch/bin/$project/release/$project" -noLogo -noColor
done
DOTNET_EnableHWIntrinsic=0 "$scratch/bin/Ncsa.Decode.Tests/release/Ncsa.Decode.Tests" -noLogo -noColor \
    -class '*.ReleasedResultTests' -class '*.StreamingTests'
