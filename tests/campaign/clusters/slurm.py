"""A real Slurm of one node, on a host of its own."""

import os
import re
import shutil

from tests.campaign.clusters.hosts import Host
from tests.support import require, wait_until

_CONFIGURATION = """
ClusterName=test
SlurmctldHost=localhost
SlurmUser=root
AuthInfo=socket={folder}/munge.socket,cred_expire=5
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_interval=1,sched_min_interval=0
ReturnToService=2
KillWait=10
NodeName=localhost CPUs=32 RealMemory=64000
PartitionName=main Nodes=localhost Default=YES State=UP
PartitionName=closed Nodes=localhost State=DOWN
"""


class Slurm(Host):
    def __init__(self, folder):
        path = f"{os.environ['PATH']}:/usr/sbin"
        require(
            all(shutil.which(name, path=path) for name in ("slurmctld", "slurmd", "munged")),
            "Slurm is not installed (Debian's slurm-wlm and munge)",
        )
        super().__init__(folder)

    def boot(self):
        folder = self.folder
        self.add_network("10.0.0.1")  # Slurm resolves no name on a host with only 127.0.0.1
        key, configuration = folder / "munge.key", folder / "slurm.conf"
        key.touch(0o600)
        key.write_bytes(os.urandom(128))
        configuration.write_text(_CONFIGURATION.format(folder=folder))
        self.environment["SLURM_CONF"] = str(configuration)
        files = [f"--{name}-file={folder}/munge.{name}" for name in ("key", "pid", "seed")]
        self.start("munged", "--foreground", "--force", f"--socket={folder}/munge.socket", *files)
        wait_until((folder / "munge.socket").exists, "munged listens")
        self.start("slurmctld", "-D").await_output("Running as primary controller")
        self.start("slurmd", "-D", "-N", "localhost")
        wait_until(lambda: "idle\n" in self.run("sinfo", "-ho", "%T"), "the node is up")

    def jobs(self, name=r"sweep-\w{4}", states="pending,running,completing"):
        listing = self.run("squeue", "-ho", "%i %j", f"--states={states}")
        return re.findall(rf"(?m)^(\d+) {name}$", listing)

    def cancel_all(self):
        self.run("scancel", "--user=root")
        wait_until(lambda: not self.run("squeue", "-h"), "the queue is empty")
