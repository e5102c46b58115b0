#!/usr/bin/env bash
# Usage: with_local_slurm.sh COMMAND...
# Starts a single-node SLURM on loopback, runs the command against it, and stops it. Everything is
# kept in a temporary folder. It needs root, and Debian's slurm-wlm and munge.
set -euo pipefail
if ! command -v slurmctld > /dev/null; then
  apt-get update -qq && DEBIAN_FRONTEND=noninteractive apt-get install -y -qq slurm-wlm munge
fi
home=$(mktemp -d)
chmod 755 "$home"
daemons=()
stop() {
  scancel --user "$(id -un)" 2> /dev/null || true
  kill "${daemons[@]}" 2> /dev/null || true
  wait
  rm -rf "$home"
}
trap stop EXIT

export SLURM_CONF=$home/slurm.conf
mkdir "$home/state" "$home/spool" "$home/bin"
# Inside a job, Snakemake drops SLURM_CONF before it calls srun. This puts it back.
printf '#!/bin/sh\nSLURM_CONF=%q exec %q "$@"\n' "$SLURM_CONF" "$(command -v srun)" > "$home/bin/srun"
chmod +x "$home/bin/srun"
export PATH=$home/bin:$PATH
cat > "$SLURM_CONF" <<CONF
ClusterName=pakake
SlurmctldHost=$(hostname -s)(127.0.0.1)
SlurmctldPort=16817
SlurmdPort=16818
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=$(id -un)
SlurmdUser=$(id -un)
AuthType=auth/munge
AuthInfo=socket=$home/munge.socket
StateSaveLocation=$home/state
SlurmdSpoolDir=$home/spool
SlurmctldPidFile=$home/slurmctld.pid
SlurmdPidFile=$home/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_interval=1
ReturnToService=2
MinJobAge=${MIN_JOB_AGE:-3600}
NodeName=node NodeHostname=$(hostname -s) NodeAddr=127.0.0.1 CPUs=8 RealMemory=16000
PartitionName=all Nodes=node Default=YES MaxTime=INFINITE State=UP
CONF

head -c 1024 /dev/urandom > "$home/munge.key"
chmod 600 "$home/munge.key"
munged --foreground --force --key-file "$home/munge.key" --socket "$home/munge.socket" \
  --pid-file "$home/munge.pid" --seed-file "$home/munge.seed" > "$home/munge.log" 2>&1 &
daemons+=($!)
for _ in $(seq 50); do [ -S "$home/munge.socket" ] || sleep 0.1; done
slurmctld -D > "$home/slurmctld.log" 2>&1 &
daemons+=($!)
slurmd -D -N node > "$home/slurmd.log" 2>&1 &
daemons+=($!)
for _ in $(seq 30); do
  if [ "$(sinfo --noheader --format %t 2> /dev/null)" = idle ]; then
    "$@"
    exit
  fi
  sleep 1
done
echo "SLURM did not start." >&2
tail -n 20 "$home"/*.log >&2
exit 1
