"""The command, and who is let in."""

import os
import re
import shutil
import signal
import socket
import subprocess
import sys
from urllib.parse import urlsplit

import pytest
from typer.testing import CliRunner

from sweep.cli.app import app
from sweep.dashboard import server
from tests.dashboard.visits import dashboard_command, fetch, fetch_json, served
from tests.support import ROOT, require

pytestmark = pytest.mark.slow

ROUTES = ("", "static/main.js", "api/status", "metrics", "page/stores", "nowhere")


@pytest.fixture
def taken_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        yield listener.getsockname()[1]


def test_the_command_serves_a_folder_until_it_is_stopped(finished):
    with dashboard_command(finished.parent, "--port", 0) as (process, url):
        assert re.fullmatch(r"http://127\.0\.0\.1:\d+/", url)
        assert [status["store"] for status in fetch_json(f"{url}api/status")] == [str(finished)]
        process.send_signal(signal.SIGTERM)
        assert process.wait(60) == 130
        assert (
            process.stderr.read() == "Showing 1 store. Ctrl-C stops the dashboard, and no sweep.\n"
        )


def test_bad_arguments_are_explained(finished, tmp_path, taken_port, monkeypatch):
    monkeypatch.setattr(signal, "signal", lambda *_: None)  # the command's handler would stay
    for arguments, code, message in (
        ([tmp_path / "typo"], 2, "no sweep store"),
        ([finished / "phase"], 2, "no sweep store"),
        ([finished, "--prefix", "/a b"], 2, "--prefix"),
        ([finished, "--port", taken_port], 1, "is taken"),
    ):
        done = CliRunner().invoke(app, ["dashboard", *map(str, arguments)], catch_exceptions=False)
        assert (done.exit_code, message in done.stderr) == (code, True), done.output


def test_beside_a_run_a_taken_port_gives_way(finished, taken_port, monkeypatch):
    monkeypatch.setattr(server, "DEFAULT_PORT", taken_port)
    with server.serving([finished]) as url:
        assert urlsplit(url).port != taken_port
        assert fetch(url).status == 200
    with pytest.raises(OSError, match="refused"):
        fetch(url)


def test_beside_a_run_a_failure_to_start_stops_nothing(finished, monkeypatch):
    def exhausted(*arguments, **options):
        raise OSError(24, "Too many open files")

    monkeypatch.setattr(socket, "create_server", exhausted)
    with server.serving([finished]) as address:
        assert address.startswith("not available")
        assert "Too many open files" in address


def test_starting_imports_nothing_heavy(finished):
    script = (
        "import sys; from sweep.dashboard.server import serving\n"
        "with serving([sys.argv[1]]): print(*sys.modules)"
    )
    modules = subprocess.check_output([sys.executable, "-c", script, finished], text=True).split()
    assert "tornado" in modules
    assert not {"bokeh", "matplotlib", "prometheus_client", "xarray", "zarr"} & set(modules)


def test_a_foreign_host_is_refused_unless_allowed(finished):
    with served(finished, allowed_hosts=["Hub.example:443"]) as url:
        for route in ROUTES:
            assert fetch(url + route, Host="localhost.example").status == 403
        assert "--allow-host" in fetch(url, Host="other.example").text
        for host in ("localhost:9999", "[::1]:80", "hub.example"):
            assert fetch(url, Host=host).status == 200


def test_a_token_guards_every_route(finished):
    environment = os.environ | {"SWEEP_DASHBOARD_TOKEN": "ä b&c"}
    with dashboard_command(finished, "--port", 0, env=environment) as (_, printed):
        url = printed.partition("?")[0]
        for route in ROUTES:
            assert fetch(url + route).status == 401
            assert fetch(f"{url}{route}?token=wrong", Authorization="Bearer no").status == 401
        cookie = fetch(printed).headers["Set-Cookie"]
        assert "HttpOnly" in cookie
        assert fetch(f"{url}api/status", Cookie=cookie.partition(";")[0]).status == 200
        assert fetch(f"{url}api/status", Cookie=cookie.partition("=")[0] + "=").status == 401


def test_any_other_address_gets_a_token(finished):
    isolated = ["unshare", "--map-root-user", "--net"]
    require(
        shutil.which("unshare") and shutil.which("ip") and not subprocess.call([*isolated, "true"]),
        "needs ip, and permission for unshare to make a network namespace",
    )
    script = """
import subprocess, sys
from urllib.parse import urlsplit
from tests.dashboard.visits import dashboard_command, fetch
subprocess.check_call(["ip", "link", "set", "lo", "up"])
with dashboard_command(sys.argv[1], "--host", "0.0.0.0", "--token", " ") as (_, printed):
    token = urlsplit(printed).query.removeprefix("token=")
    url = f"http://127.0.0.1:{urlsplit(printed).port}/metrics"
    shown = fetch(url, Authorization=f"Bearer {token}", Host="login.example")
    print(len(token) >= 32, fetch(url).status, shown.status)
"""
    command = [*isolated, sys.executable, "-c", script, finished]
    assert subprocess.check_output(command, cwd=ROOT, text=True).split() == ["True", "401", "200"]


def test_it_only_reads_and_only_its_own_files(finished):
    with served(finished) as url:
        for path in (
            "static/../server.py",
            "static/..%2fserver.py",
            "static/..",
            "static/compiler.js",
            "page/stores/..%2f..",
            "page/stores/0123456789ab/map",
        ):
            assert fetch(url + path).status == 404
        for method in ("POST", "PUT", "DELETE"):
            assert fetch(f"{url}api/status", method).status == 405
        assert "script-src 'self';" in fetch(url).headers["Content-Security-Policy"]
