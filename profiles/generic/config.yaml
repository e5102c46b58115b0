# PBS, SGE or LSF: set PAKAKE_SCHEDULER to pbs, sge or lsf. See docs/how-to/install.md.
executor: cluster-generic
cluster-generic-submit-cmd: submit.sh {threads} {resources.mem_mb} {resources.runtime}
cluster-generic-status-cmd: env status.sh   # by itself, the name would become an unquoted path
cluster-generic-cancel-cmd: cancel.sh       # the other two scripts are looked for beside this one
max-status-checks-per-second: 2
jobs: 30
local-cores: 2
latency-wait: 30     # seconds that a shared file system may take to show a new file
retries: 2           # each retry asks for twice the memory and time
keep-incomplete: true   # so that a job left over from a killed run deletes nothing of the next
default-resources:   # for rules of your own that state none
  mem_mb: 2000
  runtime: 60        # minutes
set-threads:
  fit: 4             # one a chain; the draws are the same with any number
