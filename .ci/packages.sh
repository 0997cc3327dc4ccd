#!/bin/bash
# Packs the libraries and the tool, and uses them as a stranger would: outside the checkout, from a feed, with a fresh cache.
set -euo pipefail
root=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
feed=$scratch/feed
dependencies=$(dotnet nuget locals global-packages --list | sed 's/^[^/]*//')

dotnet pack Ncsa.sln --configuration Release --no-build --verbosity quiet --output "$feed"

version=$(dotnet msbuild src/Ncsa.Decode -getProperty:Version)
for library in Ncsa.Kernels Ncsa.Decode Ncsa.Model Ncsa.Analysis; do
    contents=$(python3 -m zipfile --list "$feed/$library.$version.nupkg"; python3 -m zipfile --list "$feed/$library.$version.snupkg")
    for file in "$library.dll" "$library.xml" "$library.pdb" PACKAGE.md; do
        grep -qF "$file" <<<"$contents" || { echo "The $library package lacks $file." >&2; exit 1; }
    done
done
python3 -m zipfile --extract "$feed/Ncsa.Model.$version.nupkg" "$scratch/model"
grep -qF "id=\"Ncsa.Decode\" version=\"[$version]\"" "$scratch/model/Ncsa.Model.nuspec" ||
    { echo "Ncsa.Model does not pin its version of Ncsa.Decode." >&2; exit 1; }

cd "$scratch"
export NUGET_PACKAGES=$scratch/cache DOTNET_CLI_HOME=$scratch/home DOTNET_NOLOGO=1 DOTNET_GENERATE_ASPNET_CERTIFICATE=false

echo "The tool"
dotnet tool install ncsa --tool-path tool --source "$feed"
cp "$root/samples/frame.jsonl" .
tool/ncsa decode frame.jsonl >packets.jsonl
grep -qxF '{"frame":0,"user":2,"payload":"4164d839"}' packets.jsonl
# The solver and the plotter are native code, which only running them shows to be in the package.
tool/ncsa optimize --phy pnc:4 --lambda 2:1:3 --plot rate.png
test -s rate.png

echo "A new project, with each example from the packages' readme and the manual"
dotnet new console --output receiver --no-restore
dotnet add receiver package Ncsa.Analysis --version "$version" --no-restore >/dev/null
dotnet restore receiver --use-current-runtime --source "$feed" --source "$dependencies" -p:NuGetAudit=false --verbosity quiet
block() { sed -n "/^\`\`\`$1/,/^\`\`\`\$/{/^\`\`\`/!p}" "$root/$2"; }
for page in src/PACKAGE.md README.md docs/embedding.md; do
    block csharp "$page" >receiver/Program.cs
    dotnet run --project receiver --no-restore >printed || { cat printed; exit 1; }
    block text "$page" | diff - printed
done
echo "The packages work."
