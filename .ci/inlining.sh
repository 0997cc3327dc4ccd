#!/bin/bash
# The JIT stops inlining in a method with too many locals, which shows only as lost speed. This runs the row kernels' tests
# from a Release build, and fails if a loop was compiled with a call to a vector or a multiplier in it.
set -euo pipefail
listing=$(mktemp)
trap 'rm -f "$listing"' EXIT

DOTNET_JitStdOutFile=$listing DOTNET_JitDisasm='Ncsa.Kernels.Engines.*:*' \
    artifacts/bin/Ncsa.Kernels.Tests/release/Ncsa.Kernels.Tests -parallelMode none -noLogo -class 'Ncsa.Kernels.Tests.Row*'

awk '/^; Assembly listing for method/ { method = $6; isLoop = /FullOpts/; loops += isLoop }
    isLoop && $1 ~ /^(call|tail.jmp)$/ && / \[Ncsa.Kernels.(Vectors|Multipliers|Engines.GroupSum)/ && !seen[method]++ {
        print method " calls " $2; failed = 1
    }
    END { print loops " loops were checked."; exit failed || loops == 0 }' "$listing"
