#!/usr/bin/env bash
# One worker for each task of a job array. Submit the search first: a worker ends when there is nothing left to train.
#   export EEGSEARCH_SERVER=https://coordinator.example.org:5051 EEGSEARCH_WORKER_TOKEN=...
#   sbatch --array=1-8 deploy/slurm/workers.sbatch
# Further arguments go to the worker. For CPUs:  EEGSEARCH_DEVICE=cpu sbatch --gres=none ...
#SBATCH --job-name=eegsearch
#SBATCH --array=1-4
#SBATCH --gres=gpu:1
#SBATCH --cpus-per-task=4
#SBATCH --mem=12G
#SBATCH --time=08:00:00
#SBATCH --output=eegsearch-%A-%a.log
#SBATCH --requeue
# Two minutes before the time limit, the worker is told to save a checkpoint and hand its trials back.
#SBATCH --signal=B:TERM@120
set -euo pipefail

: "${EEGSEARCH_SERVER:?set it to the address of the coordinator}"
: "${EEGSEARCH_WORKER_TOKEN:?set it to the worker token of the coordinator}"

# Datasets are memory-mapped, so their cache belongs on the node's own disk.
export XDG_CACHE_HOME=${SLURM_TMPDIR:-${TMPDIR:-/tmp}}/eegsearch-$UID

# exec, so that the signal reaches the worker and not this shell.
exec "${EEGSEARCH:-eegsearch}" worker --device "${EEGSEARCH_DEVICE:-cuda}" --slots "${SLURM_CPUS_PER_TASK:-1}" --stop-grace 60 --exit-when-idle "$@"
