"""A real Slurm of one node, on loopback, with all its files in one scratch folder."""

import contextlib
import getpass
import os
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path

from sweeps import wait_until

PATH = os.environ["PATH"] + ":/usr/sbin:/sbin"
PROGRAMS = ["munged", "slurmctld", "slurmd", "sbatch", "squeue", "scontrol", "scancel", "sinfo"]
MAX_ARRAY_SIZE = 3

CONFIGURATION = """\
ClusterName=test
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser={user}
SlurmdUser={user}
AuthType=auth/munge
AuthInfo=socket={home}/munge.socket,cred_expire=5
StateSaveLocation={home}/state
SlurmdSpoolDir={home}/spool
SlurmctldPidFile={home}/slurmctld.pid
SlurmdPidFile={home}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
SchedulerParameters=sched_interval=1,batch_sched_delay=0,sched_min_interval=0
MaxArraySize={max_array_size}
KillWait=5
ReturnToService=2
NodeName={host} NodeAddr=127.0.0.1 CPUs=4
PartitionName=main Nodes=ALL Default=YES State=UP
"""


def missing_programs():
    return [name for name in PROGRAMS if not shutil.which(name, path=PATH)]


def free_ports():
    with socket.socket() as first, socket.socket() as second:
        first.bind(("127.0.0.1", 0))
        second.bind(("127.0.0.1", 0))
        return first.getsockname()[1], second.getsockname()[1]


def listening_addresses(pid):
    """As /proc/net writes them: 127.0.0.1 is 0100007F."""
    inodes = set()
    for descriptor in Path(f"/proc/{pid}/fd").iterdir():
        with contextlib.suppress(FileNotFoundError):
            inodes.add(str(descriptor.readlink()))
    tables = [table for table in map(Path, ["/proc/net/tcp", "/proc/net/tcp6"]) if table.exists()]
    lines = [line.split() for table in tables for line in table.read_text().splitlines()[1:]]
    return {
        line[1].split(":")[0]
        for line in lines
        if line[3] == "0A" and f"socket:[{line[9]}]" in inodes
    }


class Cluster:
    def __init__(self, home):
        self.home = home
        self.daemons = []
        # Whatever would point a client at another Slurm, or change its answers, stays out.
        theirs = ("SLURM", "SBATCH_", "SQUEUE_", "SCANCEL_", "SCONTROL_", "SINFO_")
        self.env = {key: value for key, value in os.environ.items() if not key.startswith(theirs)}
        self.env |= {"PATH": PATH, "SLURM_CONF": str(home / "slurm.conf")}

    def ask(self, *command):
        return subprocess.run(
            command, env=self.env, capture_output=True, text=True, check=True
        ).stdout

    def queue(self):
        """The state of each job and task that has not ended."""
        lines = self.ask("squeue", "--noheader", "--array", "--format=%i %T").splitlines()
        return dict(line.split() for line in lines)

    def wait_until_empty(self):
        wait_until(lambda: not self.queue(), pause=0.3)

    def start_daemon(self, *command):
        with (self.home / f"{command[0]}.log").open("w") as log:
            self.daemons.append(
                subprocess.Popen(command, env=self.env, cwd=self.home, stdout=log, stderr=log)
            )

    def start_munge(self):
        key = self.home / "munge.key"
        key.touch(mode=0o600)
        key.write_bytes(os.urandom(128))
        files = [f"--{name}-file={self.home}/munge.{name}" for name in ("key", "pid", "seed")]
        self.start_daemon("munged", "--foreground", f"--socket={self.home}/munge.socket", *files)
        wait_until((self.home / "munge.socket").exists, seconds=30)

    def start(self):
        for name in ("state", "spool"):
            (self.home / name).mkdir()
        (self.home / "slurm.conf").write_text(
            CONFIGURATION.format(
                host=socket.gethostname().split(".")[0],
                ports=free_ports(),
                user=getpass.getuser(),
                home=self.home,
                max_array_size=MAX_ARRAY_SIZE,
            )
        )
        self.start_munge()
        for daemon in ("slurmctld", "slurmd"):
            self.start_daemon(daemon, "-D")
            pid = self.daemons[-1].pid
            wait_until(lambda pid=pid: listening_addresses(pid), seconds=30)
            assert listening_addresses(pid) == {"0100007F"}
        wait_until(lambda: self.ask("sinfo", "--noheader", "--format=%t") == "idle\n", pause=0.2)

    def stop(self):
        try:
            if len(self.daemons) == 3 and (jobs := self.queue()):
                self.ask("scancel", *jobs)
                self.wait_until_empty()
        finally:
            for daemon in reversed(self.daemons):
                daemon.terminate()
                try:
                    daemon.wait(timeout=15)
                except subprocess.TimeoutExpired:
                    daemon.kill()
                    daemon.wait()


@contextlib.contextmanager
def running_cluster():
    # Not under pytest's folder: a socket's path is short, and munge wants it open to all.
    with tempfile.TemporaryDirectory(prefix="trapeze-slurm-", dir="/tmp") as name:
        home = Path(name)
        home.chmod(0o755)
        cluster = Cluster(home)
        try:
            cluster.start()
            yield cluster
        finally:
            cluster.stop()
            for log in home.glob("*.log"):
                print(log.name, log.read_text()[-3000:], sep="\n")
