# PBS, SGE or LSF: set PAKAKE_SCHEDULER to pbs, sge or lsf. See docs/clusters.md.
executor: cluster-generic
cluster-generic-submit-cmd: submit.sh {threads} {resources.mem_mb} {resources.runtime}
cluster-generic-cancel-cmd: cancel.sh
jobs: 30
local-cores: 2
latency-wait: 30     # seconds that a shared file system may take to show a new file
retries: 2           # each retry asks for twice the memory and time
set-threads:
  fit: 4             # one a chain; the draws are the same with any number
