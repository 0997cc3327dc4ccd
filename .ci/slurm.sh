#!/bin/bash
# Runs samples/slurm/simulate.sbatch on a private one-node Slurm, kills and requeues two of its tasks, and checks that the
# merged shards equal the unsharded run. Needs the Debian packages slurmctld, slurmd, slurm-client, munge, jq and iproute2.
set -euo pipefail

sample=$PWD/samples/slurm/simulate.sbatch
binaries=(artifacts/bin/Ncsa.Cli/release*/ncsa)
export NCSA=$PWD/${binaries[0]} PATH=$PATH:/usr/sbin
work=$(mktemp -d)
export SLURM_CONF=$work/slurm.conf
daemons=()

fail() {
    echo "slurm: $*" >&2
    exit 1
}

# wait_for WHAT COMMAND...
wait_for() {
    local what=$1 deadline=$((SECONDS + 120))
    shift
    until "$@"; do
        ((SECONDS < deadline)) || fail "timed out waiting for $what"
        sleep 0.2
    done
}

queue_is_empty() { [[ -z $(squeue --noheader "$@") ]]; }

clean_up() {
    local status=$?
    if ((status != 0)); then
        tail -n 15 "$work"/*.log >&2 || true
        if [[ -n ${job:-} ]] && scancel "$job"; then
            (wait_for "the tasks to end" queue_is_empty) || true
        fi
    fi
    for ((i = ${#daemons[@]} - 1; i >= 0; i--)); do
        kill "${daemons[i]}" 2>/dev/null && wait "${daemons[i]}" || true
    done
    rm -rf "$work"
}
trap clean_up EXIT
trap 'exit 1' INT TERM

start_daemon() {
    "$@" >"$1.log" 2>&1 &
    daemons+=($!)
}

node_is_idle() { [[ $(sinfo --noheader --format=%t 2>/dev/null) == idle ]]; }

start_slurm() {
    local port=$((20000 + RANDOM % 10000)) user
    while [[ -n $(ss -Htan "sport = :$port or sport = :$((port + 1))") ]]; do port=$((port + 2)); done
    user=$(id -un)
    cat >"$SLURM_CONF" <<EOF
ClusterName=ncsa
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort=$port
SlurmdPort=$((port + 1))
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=$user
SlurmdUser=$user
# A requeued task waits until its credential has expired.
AuthInfo=socket=$work/munge.socket,cred_expire=5
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
NodeName=node NodeHostname=localhost NodeAddr=127.0.0.1 CPUs=3
PartitionName=main Nodes=node Default=YES
EOF
    # munged wants a socket that everybody can reach, and a key that only its owner can.
    chmod 755 "$work"
    mkdir -m 700 state spool secret
    mungekey --create --keyfile="$work/secret/key"
    start_daemon munged --foreground --socket="$work/munge.socket" --key-file="$work/secret/key" \
        --pid-file="$work/munged.pid" --seed-file="$work/secret/seed"
    wait_for munged test -S munge.socket
    start_daemon slurmctld -D
    start_daemon slurmd -D -N node
    wait_for "the node" node_is_idle
    [[ $(ss -Htln "sport = :$port or sport = :$((port + 1))" | grep -c " 127.0.0.1:") == 2 ]] || fail "Slurm is not on loopback"
}

has_saved_work() { [[ -f results/shard-$1.json ]] && jq -e '.progress[0].total.frames > 0' "results/shard-$1.json" >/dev/null; }

cd "$work"
start_slurm

# Enough frames for each of three tasks to run some seconds, however fast this machine is. The first load runs all of them,
# and the second stops on its errors.
traffic=(--phy pnc:10 --degrees x^4 --users 200 --decoder peeling,batched)
frames=$("$NCSA" simulate "${traffic[@]}" --load 0.5 --max-seconds 1.5 --threads 1 --format json | jq '.points[0].frames * 10')
run=("${traffic[@]}" --load 0.5:1:1.5 --max-frames "$frames" --max-errors 200)

job=$(sbatch --parsable --array=1-3 --cpus-per-task=1 "$sample" results "${run[@]}" --save-seconds 0.1)
wait_for "task 2 to save" has_saved_work 2
scontrol requeue "${job}_2" # SIGTERM, as in preemption
wait_for "task 3 to save" has_saved_work 3
scancel --signal=KILL "${job}_3" # with no chance to save, as when a node fails
wait_for "task 3 to end" queue_is_empty --jobs="${job}_3"

refusal=$("$NCSA" merge results/shard-*.json 2>&1) && fail "merge took a shard that was killed"
[[ $refusal == *"Unfinished shards:"*"2/3"* ]] || fail "merge did not name the killed shard: $refusal"

# An array of this task alone does not tell that there were three.
again=$(sbatch --parsable --array=3 --cpus-per-task=1 "$sample" results "${run[@]}")
"$NCSA" simulate "${run[@]}" --format json >whole.json
wait_for "the array to finish" queue_is_empty

grep -q "^Interrupted" "ncsa-${job}_2.log" || fail "task 2 did not save on SIGTERM"
for task in "${job}_2" "${again}_3"; do
    grep -q "^Resuming from .* holds [1-9]" "ncsa-$task.log" || fail "task $task did not resume"
done
"$NCSA" merge results/shard-*.json --format json >merged.json
diff whole.json merged.json || fail "the merged shards differ from the unsharded run"
jq -e '[.points[].stop] | unique == ["errors", "frames"]' merged.json >/dev/null || fail "a way of stopping went untested"
echo "slurm: 3 shards, 2 of them killed and run again, equal the unsharded run of $frames frames"
