#!/bin/bash
# The driver as a Slurm job. Shortly before its time is up it requeues itself, and then resumes.
# Activate the environment that holds `sweep`, and pass the arguments of `sweep run`:
#
#   sbatch deploy/driver.sbatch configs/quickstart.toml --cluster deploy/slurm.toml
#
#SBATCH --job-name=sweep-driver
#SBATCH --cpus-per-task=2
#SBATCH --mem=4G
#SBATCH --time=12:00:00
#SBATCH --signal=B:USR1@180
#SBATCH --requeue
#SBATCH --output=sweep-driver-%j.log
#SBATCH --open-mode=append

arguments=()
for argument in "$@"; do
    # After a restart, --overwrite would throw away what the earlier rounds computed.
    if [[ $argument != --overwrite || ${SLURM_RESTART_COUNT:-0} == 0 ]]; then
        arguments+=("$argument")
    fi
done

sweep run --no-dashboard "${arguments[@]}" &
driver=$!

stop_and_requeue() {
    kill -TERM "$driver"
    wait "$driver" && exit 0    # it finished just in time
    scontrol requeue "$SLURM_JOB_ID"
    exit
}
trap stop_and_requeue USR1
# On scancel or preemption, let the driver cancel its workers and release the store.
trap 'wait "$driver"; exit' TERM

wait "$driver"
