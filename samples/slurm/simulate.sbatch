#!/bin/bash
# Runs `ncsa simulate` as a job array, with one shard for each task:
#
#   sbatch --array=0-63 simulate.sbatch results --phy xor --degrees x^5 --users 100 --load 0.1:0.1:0.5 --max-frames 1e10
#   ncsa merge results/shard-*.json --plot loss.png
#
# The first argument is a directory that all nodes share, and the rest go to `ncsa simulate`. A task that is requeued, or
# submitted again after it ran out of time, resumes from its file. One that had finished ends at once. To run only some
# tasks again, name them: --array=3,7.
#
#SBATCH --job-name=ncsa
#SBATCH --array=0-15
#SBATCH --cpus-per-task=4
#SBATCH --time=04:00:00
#SBATCH --requeue
#SBATCH --signal=B:TERM@60
#SBATCH --open-mode=append
#SBATCH --output=ncsa-%A_%a.log

set -euo pipefail

results=${1:?usage: sbatch simulate.sbatch DIRECTORY SIMULATE-OPTIONS...}
shift
mkdir -p "$results"

# ncsa reads its shard from the array's variables. exec lets Slurm's SIGTERM reach it, so that it saves before it ends.
exec "${NCSA:-ncsa}" simulate "$@" --threads "${SLURM_CPUS_PER_TASK:-1}" --output "$results/shard-$SLURM_ARRAY_TASK_ID.json"
