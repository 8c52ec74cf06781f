#!/usr/bin/env bash
#SBATCH --nodes=3 --ntasks-per-node=1 --cpus-per-task=2 --no-kill
set -euo pipefail

# Slurm chooses the hosts, so they replace those in the job.
hosts=$(scontrol show hostnames "$SLURM_JOB_NODELIST" | sed 's/.*/"&:7100"/' | paste -sd,)

# Since Slurm 22.05, srun may not inherit --cpus-per-task. The other flags let the remaining nodes
# continue when a task ends early (--wait), a task fails (--kill-on-bad-exit) or a host fails
# (--no-kill), whatever the cluster's defaults are.
srun --cpus-per-task="$SLURM_CPUS_PER_TASK" --wait=0 --kill-on-bad-exit=0 --no-kill \
  hearsay node job.toml --set "network.hosts=[$hosts]" --resume
