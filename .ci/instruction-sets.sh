#!/usr/bin/env bash
# Runs the kernel and decoder tests with parts of an x86-64 processor switched off in turn, and on Arm64 under qemu-user.
# Every leg asserts which kernel it got. Arguments, if any, name the legs to run.
# Needs qemu-user, libc6-arm64-cross, libstdc++6-arm64-cross, libisal2 and libgf-complete1.
set -euo pipefail

projects=(Ncsa.Kernels.Tests Ncsa.Decode.Tests)
export NCSA_REQUIRE_PEERS=1

# For each leg, the runtime's DOTNET_Enable switches that it sets to 0. Arm64 is slowest, so it starts first.
legs=(arm64 everything no-avx512 no-gfni no-avx2 only-sse no-intrinsics)
declare -A switched_off=(
    [everything]=""
    [no-avx512]="AVX512"
    [no-gfni]="GFNI"
    [no-avx2]="AVX2"
    [only-sse]="AVX GFNI AES"
    [no-intrinsics]="HWIntrinsic"
)

cpu_has() {
    local flag
    for flag; do grep -qw "$flag" /proc/cpuinfo || return 1; done
}

# The best kernel of this processor without the given switches, from the operating system's view of it and not the runtime's.
expected_kernel() {
    local off=" $1 " gfni=""
    if [[ $off != *" GFNI "* ]] && cpu_has gfni; then gfni=-gfni; fi

    if [[ $off == *" HWIntrinsic "* ]]; then echo scalar
    elif [[ $off != *" AVX"* ]] && cpu_has avx512f avx512bw avx512cd avx512dq avx512vl; then echo "avx512$gfni"
    elif [[ $off != *" AVX2 "* && $off != *" AVX "* ]] && cpu_has avx2 bmi1 bmi2 fma; then echo "avx2$gfni"
    elif [[ -n $gfni ]]; then echo sse-gfni
    else echo ssse3
    fi
}

run_tests() {
    timeout --verbose 900 "$@" -noLogo -noColor -trait- Size=Large
}

# The JIT may leave a lane operation as a call, which shows only as lost speed. This lists the decoder's optimised loops of four
# lanes while its tests run, and fails if one calls a vector operation.
check_disassembly() {
    local listing=$scratch/$NCSA_EXPECTED_KERNEL.asm
    DOTNET_JitStdOutFile=$listing DOTNET_JitDisasm='Ncsa.Decode.*[*Lanes128]:* Ncsa.Decode.*:*[*Lanes128] Ncsa.Decode.*[*]:*[*Lanes128]' \
        run_tests "$@" -parallelMode none -method '*.Frames_give_the_released*' -method '*.Single_slots_and_batches_mix*'
    awk '/^; Assembly listing for method/ { method = $6; isLoop = /FullOpts/; loops += isLoop; sweeps += isLoop && /:Sweep/ }
        isLoop && /(call|tail.jmp|code for) +\[?(System.Runtime.Intrinsics|Ncsa.Kernels.(Lanes|Prefetch))/ { print method ": " $0; failed = 1 }
        END { print "Total: " loops " loops of four lanes were disassembled."; exit failed || sweeps == 0 }' "$listing"
}

x64_leg() {
    local switch project only=()
    for switch in ${switched_off[$1]}; do export "DOTNET_Enable$switch=0"; done
    NCSA_EXPECTED_KERNEL=$(expected_kernel "${switched_off[$1]}")
    export NCSA_EXPECTED_KERNEL
    # With nothing switched off, the README's test command has run all the rest.
    [[ $1 != everything ]] || only=(-class '*.ChosenKernelTests')
    for project in "${projects[@]}"; do run_tests "artifacts/bin/$project/release/$project" "${only[@]}"; done
    if [[ $1 == no-avx2 ]]; then check_disassembly artifacts/bin/Ncsa.Decode.Tests/release/Ncsa.Decode.Tests; fi
}

# Unpacks Debian's Arm64 builds of OpenSSL, which xunit needs, and of the peers. The system's own packages stay as they are.
unpack_arm64_libraries() (
    mkdir -p "$scratch/apt/lists/partial"
    cd "$scratch/apt"
    options=(-qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o Acquire::Retries=3
        -o Dir::State::Lists="$PWD/lists" -o Dir::State::Status=/dev/null -o Dir::Cache="$PWD")
    apt-get "${options[@]}" update
    apt-get "${options[@]}" download libssl3 libisal2 libgf-complete1
    for package in *.deb; do dpkg --extract "$package" "$1"; done
)

arm64_leg() {
    local project qemu=(qemu-aarch64 -cpu neoverse-n1 -L /usr/aarch64-linux-gnu
        -E LD_LIBRARY_PATH="$scratch/arm64/usr/lib/aarch64-linux-gnu")
    unpack_arm64_libraries "$scratch/arm64"

    # With W^X on, the JIT writes code through a second mapping, and qemu goes on running what was there before.
    # Without profiling, it has less code to translate.
    export NCSA_EXPECTED_KERNEL=neon DOTNET_EnableWriteXorExecute=0 DOTNET_TieredPGO=0
    for project in "${projects[@]}"; do
        dotnet publish "tests/$project" -c Release -r linux-arm64 --self-contained -v quiet -p:RunAnalyzers=false \
            --artifacts-path "$scratch/build" -o "$scratch/$project"
        run_tests "${qemu[@]}" "$scratch/$project/$project"
    done
    check_disassembly "${qemu[@]}" "$scratch/Ncsa.Decode.Tests/Ncsa.Decode.Tests"
}

run_leg() {
    if [[ $1 == arm64 ]]; then arm64_leg; else x64_leg "$1"; fi
    echo "kernel $NCSA_EXPECTED_KERNEL, $((SECONDS - $2)) s" >"$scratch/$1.passed"
}

if (($#)); then legs=("$@"); fi

# A leg that switches off only what this processor lacks would repeat another.
cpu_has avx512f || legs=("${legs[@]/no-avx512/everything}")
cpu_has gfni || legs=("${legs[@]/no-gfni/everything}")
mapfile -t legs < <(printf '%s\n' "${legs[@]}" | awk '!seen[$0]++')
for leg in "${legs[@]}"; do
    [[ $leg == arm64 || -v switched_off[$leg] ]] || { echo "There is no leg named '$leg'." >&2; exit 1; }
done

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

for leg in "${legs[@]}"; do
    if (($(jobs -pr | wc -l) >= 2)); then wait -n || true; fi
    run_leg "$leg" "$SECONDS" >"$scratch/$leg.log" 2>&1 &
done
wait

status=0
for leg in "${legs[@]}"; do
    if [[ -f $scratch/$leg.passed ]]; then
        echo "$leg passed: $(<"$scratch/$leg.passed")"
        grep "Total:" "$scratch/$leg.log"
    else
        echo "$leg FAILED:"
        cat "$scratch/$leg.log"
        status=1
    fi
done

mkdir -p artifacts
for kernel in avx512-gfni avx512 avx2-gfni avx2 sse-gfni ssse3 neon scalar; do
    grep -qs "^kernel $kernel," "$scratch"/*.passed || [[ $kernel == avx2 && $(expected_kernel "") == avx* ]] || echo "$kernel"
done >artifacts/kernels-not-run.txt
exit $status
