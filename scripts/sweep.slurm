#!/bin/sh
# Runs a sweep as a Slurm job array, one shard to a task, in a folder that the nodes share:
#
#     sbatch --array=1-10 sweep.slurm walls.toml
#
# Further arguments go to `groundshock sweep`. Submit it again to finish what a time limit cut short, or submit
# some of its tasks again, as in --array=3,7. How the sweep was split is kept in the folder that it is submitted from.
#SBATCH --job-name=groundshock
#SBATCH --cpus-per-task=1
#SBATCH --output=groundshock-%A-%a.log
set -eu

: "${SLURM_ARRAY_TASK_ID:?submit this as an array: sbatch --array=1-10 sweep.slurm FILE}"
split=.groundshock-shards-$(printf '%s\n' "$@" | cksum | cut -d ' ' -f 1)
first=$SLURM_ARRAY_TASK_MIN
count=$SLURM_ARRAY_TASK_COUNT
known_first=0 known_count=0
if [ -f "$split" ]; then
    read -r known_first known_count < "$split"
fi
has_gaps=$((SLURM_ARRAY_TASK_MAX - first + 1 != count))
is_within=$((first >= known_first && SLURM_ARRAY_TASK_MAX < known_first + known_count))

if [ $is_within = 1 ] && [ $((has_gaps || count == 1 || first > known_first)) = 1 ]; then
    first=$known_first count=$known_count
elif [ $((has_gaps || (count == 1 && first > 1))) = 1 ]; then
    echo "submit the whole array first, with no gaps and the same arguments, as in --array=1-10" >&2
    exit 2
else
    unfinished=$split.$(uname -n).$$
    echo "$first $count" > "$unfinished" && mv "$unfinished" "$split"
fi
shard=$((SLURM_ARRAY_TASK_ID - first + 1))/$count
exec groundshock sweep "$@" --shard "$shard" --jobs "${SLURM_CPUS_PER_TASK:-1}"
