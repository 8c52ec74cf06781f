#!/usr/bin/env bash
#SBATCH --nodes=3 --ntasks-per-node=1 --cpus-per-task=2
set -euo pipefail

# Slurm chooses the hosts, so they replace those in the job.
hosts=$(scontrol show hostnames "$SLURM_JOB_NODELIST" | sed 's/.*/"&:7100"/' | paste -sd,)
srun --kill-on-bad-exit=0 hearsay node job.toml --set "network.hosts=[$hosts]" --resume
