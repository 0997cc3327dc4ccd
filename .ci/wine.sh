#!/bin/bash
# Runs a win-x64 build of the tool under Wine, and holds it against this machine's build. .ci/run leaves it out, for Wine's size.
# It needs Debian's wine and wine64, and script(1).
set -euo pipefail
root=$(realpath "$(dirname "$0")/..")
work=$root/artifacts/wine
native=$root/artifacts/bin/Ncsa.Cli/release/ncsa

dotnet build "$root/src/Ncsa.Cli" --configuration Release --verbosity quiet
dotnet publish "$root/src/Ncsa.Cli" --configuration Release --verbosity quiet --runtime win-x64 --self-contained \
    --artifacts-path "$work/build" --output "$work/tool"

# A prefix holds a link to /, which tools that walk the repository would follow.
WINEPREFIX=$(mktemp -d)
trap 'wineserver --wait; rm -rf "$WINEPREFIX"' EXIT

# Wine cannot map the runtime's code twice, as write-xor-execute does.
export WINEPREFIX WINEDEBUG=-all WINEDLLOVERRIDES=mshtml= DOTNET_EnableWriteXorExecute=0 LC_ALL=C.UTF-8
WINEDLLOVERRIDES=mscoree,mshtml= wineboot --init >/dev/null 2>&1
rm -rf "$work/run" && mkdir "$work/run" && cd "$work/run"
cp "$root/samples/layer.json" .

windows() { timeout 300 wine "$work/tool/ncsa.exe" "$@"; }
fail() { echo "FAILED: $*" >&2; exit 1; }
alike() {
    echo "ncsa $*"
    "$native" "$@" >native.out 2>native.log || fail "$(<native.log)"
    windows "$@" >windows.out 2>windows.log || fail "$(<windows.log)"
    cmp native.out windows.out
}

traffic=(--phy pnc:10 --degrees x^3 --users 500 --load 1.5)
alike generate "${traffic[@]}" --frames 3
cp native.out frames.jsonl && gzip --keep frames.jsonl
alike decode frames.jsonl.gz --decoder inactivation --verify --threads 2
alike decode frames.jsonl --stream
alike decode frames.jsonl --window 100
alike decode frames.jsonl --repair
alike generate --phy mds:2 --field 2^16 --degrees x^2 --users 100 --load 1
alike simulate "${traffic[@]}" --max-frames 200 --format csv
alike analyze --phy layer.json --degrees 'Λ(x)=0.5x²+0.5x³' --load 0.6,0.8
alike optimize --phy xor --max-degree 4 --lambda 2

echo "Standard input, and files that are written, replaced and merged"
"$native" decode frames.jsonl >packets.jsonl 2>/dev/null
windows decode - <frames.jsonl 2>/dev/null | cmp - packets.jsonl
echo stale >Λ.jsonl
windows decode frames.jsonl --output Λ.jsonl 2>/dev/null
cmp Λ.jsonl packets.jsonl
windows decode frames.jsonl --output FRAMES.JSONL 2>windows.log && fail "the input was replaced under another letter case"
grep -q "would replace" windows.log
windows simulate "${traffic[@]}" --max-frames 200 --shard 0/2 --output 0.json >/dev/null 2>&1
"$native" simulate "${traffic[@]}" --max-frames 200 --shard 1/2 --output 1.json >/dev/null 2>&1
alike merge 0.json 1.json --format csv

echo "A plot, and the commands that time"
windows merge 0.json 1.json --plot loss.png >/dev/null
[[ $(head -c 4 loss.png | tail -c 3) == PNG ]] || fail "no picture"
windows compare "${traffic[@]}" >/dev/null
windows info >/dev/null

echo "A closed pipe ends an endless run quietly"
windows generate "${traffic[@]}" --frames 1e12 2>windows.log | head -1 | grep -q ncsa-frame
[[ ! -s windows.log ]] || fail "$(<windows.log)"

echo "NUL is a device"
before=$(ls -A)
windows generate "${traffic[@]}" --output NUL --packets nul
windows decode frames.jsonl --output NUL 2>/dev/null
[[ $(ls -A) == "$before" ]] || fail "NUL left a file"

echo "A console shows characters outside its code page"
(cd "$work/tool" && script --quiet --command "wine ncsa.exe analyze --help; wine ncsa.exe Λ-λ" "$work/run/console.log" >/dev/null)
grep -q 'η:' console.log || fail "standard output is garbled"
grep -q "'Λ-λ'" console.log || fail "standard error is garbled"

echo "All passed under $(wine --version 2>/dev/null)."
