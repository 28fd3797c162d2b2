# Runs the documented job array on a one-node cluster on loopback, and compares it with a single run.
root=$PWD
export PATH=$root/target/debug:$PATH:/usr/sbin
scratch=$(mktemp -d)
chmod 755 "$scratch"
cd "$scratch"
trap 'kill $(jobs -p) 2>/dev/null; wait; rm -rf "$scratch"' EXIT

mkdir state spool
head -c 1024 /dev/urandom >munge.key
chmod 600 munge.key
export SLURM_CONF=$scratch/slurm.conf
cat >slurm.conf <<EOF
ClusterName=test
SlurmctldHost=$(hostname -s)(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$scratch/munge.socket
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
StateSaveLocation=$scratch/state
SlurmdSpoolDir=$scratch/spool
SlurmctldPidFile=$scratch/slurmctld.pid
SlurmdPidFile=$scratch/slurmd.pid
NodeName=node NodeHostname=$(hostname -s) NodeAddr=127.0.0.1 CPUs=2
PartitionName=all Nodes=node Default=YES State=UP
EOF
munged --foreground --force --socket munge.socket --key-file munge.key --pid-file munge.pid --seed-file munge.seed 2>munge.log &
sleep 1
slurmctld -D 2>slurmctld.log &
slurmd -D -N node 2>slurmd.log &

shoalwatch simulate shelf --area 2 --out shelf >/dev/null 2>&1
shoalwatch analyse shelf/surveys --area-size 500 --out single >/dev/null 2>&1
for _ in $(seq 30); do [ "$(sinfo -h -o %t 2>/dev/null)" = idle ] || sleep 1; done
same_as_single() {
  for file in single/*.{csv,geojson,tif,bin}; do
    cmp "$file" "$1/${file#single/}" || { tail -n 20 ./*.log; exit 1; }
  done
}
bash "$root/docs/archive.sbatch" 3 analyse shelf/surveys --area-size 500
for _ in $(seq 300); do [ -z "$(squeue -h)" ] || sleep 1; done
same_as_single result

# An array that is given the surveys needs no first pass before it.
rm -r prepared shards
timeout 300 sbatch --wait --array=0-1 "$root/docs/archive.sbatch" 2 shelf/surveys --area-size 500 || { tail -n 20 ./*.log; exit 1; }
shoalwatch merge shards/* --out merged
same_as_single merged
