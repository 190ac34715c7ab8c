"""A real Grid Engine of one node, on a host of its own."""

import re
import shutil
from contextlib import contextmanager
from pathlib import Path

from tests.campaign.clusters.hosts import Host
from tests.support import require, wait_until

_SHARED = Path("/usr/share/gridengine")
_ROOT = "/var/lib/gridengine"
_SPOOL = "/var/spool/gridengine"
_NAME = "node1"


def _with_values(text, **values):
    for key, value in values.items():
        text, count = re.subn(rf"(?m)^{key}\s.*$", f"{key} {value}", text.replace("\\\n", ""))
        assert count == 1, key
    return text


class GridEngine(Host):
    def __init__(self, folder):
        require(
            all(shutil.which(name, path="/usr/sbin") for name in ("sge_qmaster", "sge_execd"))
            and shutil.which("qconf"),
            "Grid Engine is not installed (Debian's gridengine-master, -exec and -client)",
        )
        super().__init__(folder)

    def boot(self):
        """Its cell, spool and settings are mounted over Debian's, for this host alone."""
        self.add_network("10.0.0.1")
        self.run("hostname", _NAME)
        self._mount("hosts", "/etc/hosts", f"127.0.0.1 localhost\n10.0.0.1 {_NAME}\n")
        defaults = _SHARED / "default-configuration"
        self._mount("settings", defaults, _with_values(defaults.read_text(), min_uid=0, min_gid=0))
        common = self.folder / "cell/common"
        for folder in (
            common,
            *(self.folder / "spool" / n for n in ("spooldb", "qmaster", "execd")),
        ):
            folder.mkdir(parents=True)
        bootstrap = (_SHARED / "default-bootstrap").read_text()
        (common / "bootstrap").write_text(_with_values(bootstrap, admin_user="none"))
        (common / "act_qmaster").write_text(f"{_NAME}\n")
        self._mount("cell", f"{_ROOT}/default")
        self._mount("spool", _SPOOL)

        self.run(_SHARED / "scripts/init_cluster", _ROOT, "default", f"{_SPOOL}/spooldb", "root")
        self.run("sge_qmaster")
        wait_until(lambda: self.start("qconf", "-as", _NAME).wait() == 0, "the master answers")
        self._configure("-Msconf", "-ssconf", schedule_interval="0:0:1")
        queue = {"qname": "main", "hostlist": _NAME, "slots": 8, "load_thresholds": "NONE"}
        self._configure("-Aq", "-sq", pe_list="NONE", **queue)
        self.run("sge_execd")
        wait_until(lambda: "-NA-" not in self.run("qstat", "-f"), "the node is up")

    def jobs(self):
        """Their names, by id."""
        return dict(re.findall(r"(?m)^ *(\d+) +\S+ +(\S+)", self.run("qstat", "-u", "*")))

    @contextmanager
    def limit_on_jobs(self, count):
        self._set_limit(count)
        try:
            yield
        finally:
            self._set_limit(0)

    def _set_limit(self, count):
        file = self.folder / "global"  # qconf takes the file's name for the configuration's
        file.write_text(_with_values(self.run("qconf", "-sconf"), max_u_jobs=count))
        self.run("qconf", "-Mconf", file)

    def _mount(self, name, target, text=None):
        if text is not None:
            (self.folder / name).write_text(text)
        self.run("mount", "--bind", self.folder / name, target)

    def _configure(self, change, show, **values):
        file = self.folder / "qconf.txt"
        file.write_text(_with_values(self.run("qconf", show), **values))
        self.run("qconf", change, file)
