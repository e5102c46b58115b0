#!/usr/bin/env bash
# Usage: submit.sh THREADS MEGABYTES MINUTES SCRIPT. Submits the script and prints the job's id.
# PAKAKE_SUBMIT_OPTIONS adds your site's queue or project.
set -euo pipefail
threads=$1 megabytes=$2 minutes=$3 script=$4
walltime=$(printf '%02d:%02d' $((minutes / 60)) $((minutes % 60)))
logs=.snakemake/cluster_logs
mkdir -p "$logs"
# The job leaves its exit code beside this wrapper, so that status.sh needs no accounting database.
wrapper=$(mktemp "$logs/job.XXXXXXXX")
printf '#!/bin/bash\ncd %q || exit\n/bin/sh %q\ncode=$?\necho $code > %q\nexit $code\n' \
  "$PWD" "$script" "$wrapper.exit" > "$wrapper"
chmod +x "$wrapper"
read -ra options <<< "${PAKAKE_SUBMIT_OPTIONS:-}"

submit() { case "${PAKAKE_SCHEDULER:-}" in
  pbs)
    qsub -V -j oe -o "$logs" -l "select=1:ncpus=$threads:mem=${megabytes}mb" \
      -l "walltime=$walltime:00" ${options[@]+"${options[@]}"} "$wrapper" ;;
  sge)  # Memory is asked for per slot. h_vmem limits address space, which is far more than is used.
    used=$(((megabytes + threads - 1) / threads))
    reserved=$((used + ${PAKAKE_SGE_EXTRA_MB:-8000} / threads))
    qsub -terse -V -cwd -S /bin/bash -j y -o "$logs" -pe "${PAKAKE_SGE_PE:-smp}" "$threads" \
      -l "mem_free=${used}M,h_vmem=${reserved}M,h_rt=$walltime:00" \
      ${options[@]+"${options[@]}"} "$wrapper" ;;
  lsf)
    bsub -o "$logs/%J.log" -n "$threads" -W "$walltime" -M "${megabytes}MB" \
      -R "span[hosts=1] rusage[mem=${megabytes}MB]" ${options[@]+"${options[@]}"} < "$wrapper" |
      sed -n 's/^Job <\([0-9]*\)>.*/\1/p' ;;
  *)
    echo "pakake: set PAKAKE_SCHEDULER to pbs, sge or lsf." >&2
    exit 1 ;;
esac; }

job=$(submit)
[ -n "$job" ] || { echo "pakake: the scheduler gave no job id." >&2; exit 1; }
echo "$wrapper" > "$logs/$job.wrapper"
echo "$job"
