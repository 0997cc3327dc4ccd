#!/bin/bash
# Follows docs/installing.md as a stranger would: from a copy of the sources, with a new home folder and an empty cache.
set -euo pipefail
root=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
fail() { echo "$*" >&2; exit 1; }
# block LANGUAGE PAGE [N]: the page's Nth code block in that language, by default the first.
block() {
    awk -v fence="\`\`\`$1" -v wanted="${3:-1}" '/^```/ { inside = $0 == fence && ++seen == wanted; next } inside' "$root/$2"
}
megabytes() { echo $(($(du --summarize --bytes "$1" | cut -f1) / 1000000)); }
quietly() { "$@" >"$scratch/log" 2>&1 || { cat "$scratch/log"; fail "This failed: $*"; }; }

mkdir -p "$scratch/clone" "$scratch/home/.nuget/NuGet"
git ls-files -z --cached --others --exclude-standard | tar --create --null --files-from - --ignore-failed-read |
    tar --extract --directory "$scratch/clone"
cp "$HOME/.nuget/NuGet/NuGet.Config" "$scratch/home/.nuget/NuGet" 2>/dev/null || true
export HOME=$scratch/home DOTNET_CLI_HOME=$scratch/home NUGET_PACKAGES=$scratch/cache
export DOTNET_NOLOGO=1 DOTNET_GENERATE_ASPNET_CERTIFICATE=false MSBUILDDISABLENODEREUSE=1
feed=$HOME/ncsa-feed receiver=$scratch/receiver ncsa=$HOME/.dotnet/tools/ncsa
cd "$scratch/clone"
version=$(dotnet msbuild src/Ncsa.Decode -getProperty:Version)

quietly dotnet restore src/Ncsa.Cli
echo "Running the tool from a clone restores $(megabytes "$NUGET_PACKAGES") MB"
(($(megabytes "$NUGET_PACKAGES") < 350)) || fail "That must stay under 350 MB."

echo "The manual's steps"
quietly dotnet new console --output "$receiver" --no-restore
quietly bash -ec "$(block sh docs/installing.md | sed "s|PROJECT|$receiver|")"
cd "$scratch"
rm -rf clone

for library in Ncsa.Kernels Ncsa.Decode Ncsa.Model Ncsa.Analysis; do
    contents=$(for kind in nupkg snupkg; do python3 -m zipfile --list "$feed/$library.$version.$kind"; done)
    for file in "$library.dll" "$library.xml" "$library.pdb" PACKAGE.md; do
        grep -qF "$file" <<<"$contents" || fail "The $library package lacks $file."
    done
done
python3 -m zipfile --extract "$feed/Ncsa.Model.$version.nupkg" model
grep -qF "id=\"Ncsa.Decode\" version=\"[$version]\"" model/Ncsa.Model.nuspec ||
    fail "Ncsa.Model does not pin Ncsa.Decode's version."

echo "The tool, which takes $(megabytes "$HOME/.dotnet/tools") MB"
"$ncsa" decode "$root/samples/frame.jsonl" >packets.jsonl
grep -qxF '{"frame":0,"user":2,"payload":"4164d839"}' packets.jsonl
# The solver and the plotter are native code, which only running them shows to be in the package.
quietly "$ncsa" optimize --phy pnc:4 --lambda 2:1:3 --plot rate.png
test -s rate.png

# Every library that the tool contains must be named in our list, so a new dependency cannot slip in without its notice.
notices=$(find "$HOME/.dotnet/tools" -name THIRD-PARTY-NOTICES.txt)
for section in ScottPlot SkiaSharp Inter CommunityToolkit "Licence texts"; do
    grep -q "^======== $section" "$notices" || fail "The tool's notices lack $section."
done
for file in "$(dirname "$notices")"/*.{dll,so*}; do
    name=$(basename "$file" | sed -E 's/^(lib|Google\.|google-)//; s/[._-].*//; s/Solver$//; s/^Osi.*/Osi/')
    case $name in
        Ncsa | ncsa) continue ;;
        absl) name=Abseil ;; bz2) name=bzip2 ;; z) name=zlib ;; MathNet) name=Math.NET ;; OrTools | ortools) name=OR-Tools ;;
        System) name=$(basename "$file" .dll) ;;
    esac
    grep -qiF "$name" "$root/src/Notices/tool.txt" || fail "src/Notices/tool.txt does not list $(basename "$file")."
done

echo "The project restores again on an empty cache"
quietly env NUGET_PACKAGES="$scratch/empty" dotnet restore "$receiver" --force

echo "Each example from the packages' readme and the manual"
block xml docs/installing.md >"$receiver/Directory.Build.props"
quietly dotnet add "$receiver" package Ncsa.Analysis
for page in README.md docs/embedding.md docs/window.md src/PACKAGE.md; do
    examples=$(grep -cx '```csharp' "$root/$page") || fail "$page has no example."
    for ((n = 1; n <= examples; n++)); do
        block csharp "$page" $n >"$receiver/Program.cs"
        dotnet run --project "$receiver" --no-restore >printed || { cat printed; exit 1; }
        block text "$page" $n | diff - printed || fail "Example $n of $page prints something else."
    done
done

echo "NativeAOT, with every method of the three libraries that promise it, and no warning"
quietly dotnet remove "$receiver" package Ncsa.Analysis
quietly dotnet add "$receiver" package Ncsa.Model
cat >"$receiver/Directory.Build.props" <<'END'
<Project>
  <PropertyGroup>
    <PublishAot>true</PublishAot>
    <TreatWarningsAsErrors>true</TreatWarningsAsErrors>
    <NuGetAudit>false</NuGetAudit>
  </PropertyGroup>
  <ItemGroup>
    <TrimmerRootAssembly Include="Ncsa.Kernels;Ncsa.Decode;Ncsa.Model" />
  </ItemGroup>
</Project>
END
quietly dotnet publish "$receiver" --use-current-runtime --output native
native/receiver | diff <(block text src/PACKAGE.md) -
echo "The packages work."
