"""Sweeps on `dask scheduler` and `dask worker` processes."""

import asyncio
import json
import re
import signal
import socket
from contextlib import closing

import dask
import pytest
from distributed import Security

import sweep
from sweep.campaign.clusters.api import at_scheduler, from_cluster_file
from sweep.errors import ClusterError
from sweep.store.backends.location import open_backend
from sweep.store.bookkeeping.attempts import latest_attempt
from tests.campaign.clusters.hosts import Host, Machine, workers_at
from tests.support import wait_until
from tests.sweeps import assert_same_bits, chunks_done, small_config

pytestmark = pytest.mark.slow

QUIET = ("--no-dashboard", "--dashboard-address=127.0.0.1:0")
BRIEF = {"distributed.comm.timeouts.connect": "2s"}
NO_PACKAGE = "import sys; sys.modules['sweep'] = None"
OTHER_SOLVER = "import sweep.models.propagation.options as o; o.SOLVER_VERSION = 999"


def write_keys(folder):
    """A certificate that is its own authority."""
    folder.mkdir()
    security = Security.temporary()
    (folder / "cert.pem").write_text(security.tls_client_cert)
    (folder / "key.pem").write_text(security.tls_client_key)
    return {
        "ca_file": f"{folder}/cert.pem",
        "cert": f"{folder}/cert.pem",
        "key": f"{folder}/key.pem",
    }


def tls_flags(keys):
    return [f"--tls-{name.replace('_', '-')}={path}" for name, path in keys.items()]


def start_scheduler(machine, *flags, host="127.0.0.1", port=0):
    """It lacks the package, which only workers need."""
    command = ["dask", "scheduler", f"--host={host}", f"--port={port}", "--preload", NO_PACKAGE]
    scheduler = machine.start(*command, *QUIET, *flags)
    scheduler.await_output("dashboard at")
    scheduler.address = re.search(r"Scheduler at: +(\S+)", scheduler.output)[1]
    return scheduler


def start_worker(machine, address, name, *flags, env=None, through=()):
    command = ["dask", "worker", address, f"--name={name}", "--nthreads=1", "--no-nanny"]
    return machine.start(*through, *command, *QUIET, *flags, env=env)


@pytest.fixture(scope="module")
def secure(tmp_path_factory):
    with closing(Machine(tmp_path_factory.mktemp("secure"))) as machine:
        keys, file = write_keys(machine.folder / "keys"), machine.folder / "scheduler.json"
        scheduler = start_scheduler(machine, f"--scheduler-file={file}", *tls_flags(keys))
        scheduler.keys, scheduler.file = keys, file
        yield scheduler


def test_workers_leave_and_join_over_tls(secure, machine, brake, config, store, laptop_store):
    def worker(name):
        flags = tls_flags(secure.keys)
        return start_worker(machine, secure.address, name, *flags, env=brake.environment)

    environment = {
        "DASK_DISTRIBUTED__COMM__TLS__CA_FILE": secure.keys["ca_file"],
        "DASK_DISTRIBUTED__COMM__TLS__CLIENT__CERT": secure.keys["cert"],
        "DASK_DISTRIBUTED__COMM__TLS__CLIENT__KEY": secure.keys["key"],
    }
    first, second = worker("first"), worker("second")
    run = ["sweep", "run", config, "--scheduler", secure.file, "--no-dashboard"]
    driver = machine.start(*run, env=environment)
    wait_until(lambda: workers_at(store) == {"first", "second"}, "both workers compute")
    first.kill_group()
    second.send_signal(signal.SIGTERM)
    worker("third")
    wait_until(lambda: workers_at(store) == {"third"}, "only the newcomer computes")
    brake.release()
    driver.finish()
    assert secure.poll() is None
    assert_same_bits(store, laptop_store)


def test_a_scheduler_is_reached_from_a_running_event_loop_as_in_a_notebook(client, store):
    async def cell():
        return sweep.run(small_config(), store, scheduler=client.scheduler.address)

    assert asyncio.run(cell()).amplitude.notnull().all()


def connect_with(folder, address, keys):
    file = folder / "cluster.json"
    file.write_text(json.dumps({"kind": "scheduler", "address": address, "tls": keys}))
    return from_cluster_file(file)(1)


def test_a_cluster_file_names_the_keys_from_its_own_folder(secure):
    keys = {"ca_file": "keys/cert.pem", "cert": "keys/cert.pem", "key": "keys/key.pem"}
    with connect_with(secure.file.parent, "scheduler.json", keys) as connection:
        assert connection.client.scheduler_info()["address"] == secure.address


@pytest.mark.parametrize(
    ("replaced", "cause"),
    [(["ca_file"], "its certificate is not trusted"), (["cert", "key"], "its CA has signed")],
)
def test_a_failed_handshake_is_explained(secure, tmp_path, replaced, cause):
    strangers = write_keys(tmp_path / "keys")
    keys = secure.keys | {name: strangers[name] for name in replaced}
    with (
        pytest.raises(ClusterError, match=f"TLS handshake failed.*{cause}"),
        dask.config.set(BRIEF),
    ):
        connect_with(tmp_path, secure.address, keys).__enter__()


def failure_at(address):
    with pytest.raises(ClusterError) as raised, dask.config.set(BRIEF):
        at_scheduler(address)(1).__enter__()
    assert address in str(raised.value)
    return str(raised.value)


def test_a_port_that_is_not_a_plain_schedulers_is_explained(secure, client):
    assert "write tls://" in failure_at(secure.address.replace("tls:", "tcp:"))
    assert "is a Dask Worker" in failure_at(next(iter(client.nthreads())))
    with socket.socket() as port:
        port.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{port.getsockname()[1]}"
        assert "Connection refused" in failure_at(address)
        port.listen()
        assert "gives no answer" in failure_at(address)


def test_unfit_workers_are_named_and_stop_only_a_run_that_has_not_begun(
    tmp_path, brake, config, laptop_store
):
    (tmp_path / "shared").mkdir()
    store = tmp_path / "shared/out.zarr"
    own_disk = f'mount -t tmpfs none {store.parent} && mkdir {store} && exec "$@"'
    causes = {
        "bare": "It cannot load cutback-sweep",
        "newer": "It lacks solver version",
        "apart": f"It does not see the driver's store at {store}",
    }
    with closing(Host(tmp_path / "host")) as host:
        address = start_scheduler(host).address
        run = ["sweep", "run", config, "--store", store, "--scheduler", address, "--no-dashboard"]
        start_worker(host, address, "fit", env=brake.environment)
        driver = host.start(*run)
        wait_until(lambda: chunks_done(store), "the run is under way")
        unfit = [
            start_worker(host, address, "bare", "--preload", NO_PACKAGE),
            start_worker(host, address, "newer", "--preload", OTHER_SOLVER),
            start_worker(
                host, address, "apart", through=["unshare", "-m", "sh", "-c", own_disk, "sh"]
            ),
        ]
        for cause in causes.values():
            driver.await_output(cause)
        brake.release()
        late = driver.finish()
        assert_same_bits(store, laptop_store)
        assert all(worker.poll() is None for worker in unfit)

        at_start = host.run(*run, "--overwrite", expect=1)
        assert chunks_done(store) == 0
    for name, cause in causes.items():
        named = rf"Worker {name} \(tcp://\S+\) cannot be used\. {re.escape(cause)}"
        assert re.search(f"{named}.* The sweep goes on without it", late)
        assert re.search(named, at_start)


def test_a_run_outlasts_cut_links_and_a_new_scheduler(tmp_path, brake, config, store, laptop_store):
    def heartbeat():
        return latest_attempt(open_backend(store)).heartbeat

    with closing(Host(tmp_path / "near")) as near, closing(Host(tmp_path / "far")) as far:
        near.link(far, "10.0.0.1", "10.0.0.2")
        scheduler = start_scheduler(far, host="10.0.0.2", port=8786)
        # The one link carries both the driver's traffic and the worker's.
        start_worker(near, scheduler.address, "first", env=brake.environment)
        run = ["sweep", "run", config, "--scheduler", scheduler.address, "--no-dashboard"]
        driver = near.start(*run)
        wait_until(lambda: chunks_done(store), "the run is under way")

        far.run("ip", "link", "set", "eth0", "down")
        cut = heartbeat()
        wait_until(lambda: heartbeat() > cut + 3, "the link has been down for a while")
        stuck_at = chunks_done(store)
        far.run("ip", "link", "set", "eth0", "up")
        wait_until(lambda: chunks_done(store) > stuck_at + 4, "the run goes on")

        scheduler.kill_group()
        start_worker(near, scheduler.address, "second")
        start_scheduler(far, host="10.0.0.2", port=8786)
        driver.finish()
    assert_same_bits(store, laptop_store)
