#!/bin/bash
# Rewrites each library's PublicAPI.Unshipped.txt from the code. A release moves those lines to PublicAPI.Shipped.txt.
set -euo pipefail
cd "$(dirname "$0")"
for record in */PublicAPI.Unshipped.txt; do
    echo '#nullable enable' >"$record"
done
for record in */PublicAPI.Unshipped.txt; do
    dotnet format analyzers "$(dirname "$record")" --diagnostics RS0016
done
