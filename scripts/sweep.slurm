#!/bin/sh
# Runs a sweep as a Slurm job array, one shard to a task, in a folder that the nodes share:
#
#     sbatch --array=1-10 sweep.slurm walls.toml
#
# Further arguments go to `groundshock sweep`. Submit it again to finish what a time limit cut short.
#SBATCH --job-name=groundshock
#SBATCH --cpus-per-task=1
#SBATCH --output=groundshock-%A-%a.log
set -eu

: "${SLURM_ARRAY_TASK_ID:?submit this as an array: sbatch --array=1-10 sweep.slurm FILE}"
if [ $((SLURM_ARRAY_TASK_MAX - SLURM_ARRAY_TASK_MIN + 1)) -ne "$SLURM_ARRAY_TASK_COUNT" ]; then
    echo "the array must have no gaps, as in --array=1-10" >&2
    exit 2
fi
shard=$((SLURM_ARRAY_TASK_ID - SLURM_ARRAY_TASK_MIN + 1))/$SLURM_ARRAY_TASK_COUNT
exec groundshock sweep "$@" --shard "$shard" --jobs "${SLURM_CPUS_PER_TASK:-1}"
