#!/usr/bin/env bash
# Usage: status.sh JOB. Prints running, success or failed.
# A job that leaves the queue without an exit code was killed. The shared file system first gets
# PAKAKE_STATUS_WAIT seconds (default 60) to show one.
job=$1
wrapper=$(cat ".snakemake/cluster_logs/$job.wrapper")

code=$(cat "$wrapper.exit" 2> /dev/null)
if [ -n "$code" ]; then
  if [ "$code" = 0 ]; then echo success; else echo failed; fi
  exit
fi

case "${PAKAKE_SCHEDULER:-}" in
  pbs) answer=$(qstat -f "$job" 2>&1) ended='unknown job|has finished|job_state = [CFX]' ;;
  sge) answer=$(qstat -j "$job" 2>&1) ended='do not exist|error reason' ;;
  lsf) answer=$(bjobs -noheader -o stat "$job" 2>&1) ended='not found|^(DONE|EXIT|ZOMBI)' ;;
esac
# Any other answer, such as that of a server that is down, says nothing against the job.
if ! grep -qiE "$ended" <<< "${answer/*command not found*/}"; then
  rm -f "$wrapper.gone"
  echo running
  exit
fi
[ -s "$wrapper.gone" ] || date +%s > "$wrapper.gone"
waited=$(($(date +%s) - $(cat "$wrapper.gone")))
if [ "$waited" -ge "${PAKAKE_STATUS_WAIT:-60}" ]; then echo failed; else echo running; fi
