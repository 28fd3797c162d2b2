#!/bin/bash
#SBATCH --job-name=shoalwatch
#SBATCH --output=shoalwatch-%A-%a.log
#
# A large run in 64 shards. It queues three jobs, of which each waits for the one before: the first pass into
# prepared/, an array into shards/, and the merge into result/. SBATCH_* variables and the lines above apply to all.
#
#   bash archive.sbatch 64 analyse surveys/ --crs EPSG:32631
#   bash archive.sbatch 64 forecast surveys/ --date 2030-01-01
#
# Failed tasks can be run again on their own, and go on where they stopped:
#
#   sbatch --array=17,40 archive.sbatch 64
#   sbatch archive.sbatch 64 merge
set -euo pipefail
shards=$1
shift
threads=(--threads "${SLURM_CPUS_PER_TASK:-1}")

if [ -n "${SLURM_ARRAY_TASK_ID:-}" ]; then
  part=$SLURM_ARRAY_TASK_ID
  [ $# -gt 0 ] || exec shoalwatch shard prepared "$part/$shards" "${threads[@]}" --out "shards/$part"
  # Given surveys, a task makes a first pass of its own.
  exec shoalwatch analyse "$@" --shard "$part/$shards" "${threads[@]}" --out "shards/$part"
fi

case ${1:-} in
  prepare) exec shoalwatch "${@:2}" --prepare "${threads[@]}" --out prepared ;;
  merge) exec shoalwatch merge $(seq -f shards/%.0f 0 $((shards - 1))) "${threads[@]}" --out result ;;
  analyse | forecast)
    job=$(sbatch --parsable "$0" "$shards" prepare "$@")
    job=$(sbatch --parsable --dependency="afterok:${job%;*}" --kill-on-invalid-dep=yes --array="0-$((shards - 1))" "$0" "$shards")
    # After any end, since a shard with a failed area exits with 1. The merge names the shards that are missing.
    sbatch --dependency="afterany:${job%;*}" "$0" "$shards" merge
    ;;
  *)
    echo "usage: bash $0 SHARDS analyse|forecast SURVEY... [FLAG...]" >&2
    exit 2
    ;;
esac
