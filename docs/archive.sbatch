#!/bin/bash
#SBATCH --job-name=shoalwatch
#SBATCH --output=shoalwatch-%A-%a.log
#
# One shard of an analysis for each task of a job array:
#
#   job=$(sbatch --parsable --array=0-63 archive.sbatch 64 surveys/ --crs EPSG:32631)
#   sbatch --dependency=afterok:$job --wrap 'shoalwatch merge shards/* --out result'
#
# The number of shards is given and not taken from Slurm, so that failed tasks can be run again on their own:
#
#   sbatch --array=17,40 archive.sbatch 64 surveys/ --crs EPSG:32631
set -euo pipefail
shards=$1
shift
exec shoalwatch analyse "$@" --threads "${SLURM_CPUS_PER_TASK:-1}" \
  --shard "$SLURM_ARRAY_TASK_ID/$shards" --out "shards/$SLURM_ARRAY_TASK_ID"
