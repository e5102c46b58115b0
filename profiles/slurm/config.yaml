# SLURM, through Snakemake's official executor plugin. See docs/how-to/install.md.
executor: slurm
jobs: 30
local-cores: 2
latency-wait: 30     # seconds that a shared file system may take to show a new file
retries: 2           # each retry asks for twice the memory and time
keep-incomplete: true   # so that a job left over from a killed run deletes nothing of the next
set-threads:
  fit: 4             # one a chain; the draws are the same with any number
# squeue works with or without an accounting database. A job that it has forgotten (after MinJobAge)
# is judged by its files.
slurm-status-command: squeue
# default-resources:
#   slurm_account: your_account
#   slurm_partition: your_partition
