"""Azure Storage, through its emulator. Any client that starts here can reach loopback alone."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from sweep.errors import InputError, StoreError
from sweep.store.backends.azure import azure_config
from sweep.store.backends.location import open_backend
from tests.places import AZURE_ACCOUNT, AZURE_KEY, ON_AZURITE
from tests.support import ROOT, require

CONNECTION = "AZURE_STORAGE_CONNECTION_STRING"
PORTAL = "DefaultEndpointsProtocol=https;AccountName=lab;AccountKey=a2V5==;EndpointSuffix=example"
FROM_PORTAL = {"account_key": "a2V5==", "endpoint": "https://lab.blob.example"}


@pytest.mark.parametrize(
    ("url", "settings", "expected"),
    [
        ("az://c/s", {CONNECTION: PORTAL}, FROM_PORTAL | {"account_name": "lab"}),
        ("abfs://c@lab.dfs.core.windows.net/s", {CONNECTION: PORTAL}, FROM_PORTAL),
        ("abfs://c@other.dfs.core.windows.net/s", {CONNECTION: PORTAL}, {}),
        ("az://c/s", {CONNECTION: PORTAL, "AZURE_STORAGE_ACCOUNT_NAME": "other"}, {}),
        (
            "az://c/s",
            {CONNECTION: "BlobEndpoint=https://lab.example/;SharedAccessSignature=sv=1&sig=x"},
            {"account_name": "lab", "sas_key": "sv=1&sig=x", "endpoint": "https://lab.example"},
        ),
        (
            "az://c/s",
            {"AZURE_STORAGE_ACCOUNT": "lab", "AZURE_STORAGE_KEY": "k", "AZURE_STORAGE_TOKEN": "t"},
            {"account_name": "lab"},
        ),
    ],
)
def test_the_variables_of_azures_tools_fill_what_obstores_leave_open(url, settings, expected):
    assert azure_config(url, settings) == expected


def test_a_broken_connection_string_is_named_and_not_shown():
    with pytest.raises(InputError, match=CONNECTION) as raised:
        azure_config("az://c/s", {CONNECTION: "AccountKey=hunter2"})
    assert "hunter2" not in str(raised.value)


if ON_AZURITE:

    @pytest.mark.parametrize("form", ["account and key", "connection string"])
    def test_the_variables_of_azures_tools_reach_the_server(container, azurite, monkeypatch, form):
        def use(key):
            if form == "account and key":
                monkeypatch.setenv("AZURE_STORAGE_ACCOUNT", AZURE_ACCOUNT)
                monkeypatch.setenv("AZURE_STORAGE_KEY", key)
            else:
                fields = f"AccountName={AZURE_ACCOUNT};AccountKey={key};BlobEndpoint={azurite}"
                monkeypatch.setenv(CONNECTION, fields)
                monkeypatch.delenv("AZURE_STORAGE_ENDPOINT", raising=False)

        use(AZURE_KEY)
        monkeypatch.delenv("AZURE_STORAGE_ACCOUNT_NAME")
        monkeypatch.delenv("AZURE_STORAGE_ACCOUNT_KEY")
        assert open_backend(container).create("key", b"data")
        use("d3Jvbmc=")
        with pytest.raises(StoreError, match="403") as raised:
            open_backend(container).get("key")
        assert "d3Jvbmc" not in str(raised.value)

else:

    @pytest.mark.slow
    @pytest.mark.site
    def test_the_conformance_suite_passes_on_azurite(tmp_path):
        isolated = ["unshare", "--map-root-user", "--net"]
        require(shutil.which("azurite-blob"), "Azurite is not installed: npm install -g azurite")
        require(
            shutil.which("unshare") and not subprocess.call([*isolated, "true"]),
            "making a network namespace needs Linux and unshare",
        )
        files = [Path(__file__).with_name("test_conformance.py"), __file__]
        tests = [sys.executable, "-m", "pytest", "-q", f"--basetemp={tmp_path}", *files]
        others = {name: v for name, v in os.environ.items() if not name.startswith("AZURE_")}
        done = subprocess.run(
            [*isolated, "sh", "-c", 'PATH=$PATH:/usr/sbin ip link set lo up && "$@"', "sh", *tests],
            env=others
            | {
                "SWEEP_TESTS_ON_AZURITE": "1",
                "AZURE_STORAGE_ACCOUNT_NAME": AZURE_ACCOUNT,
                "AZURE_STORAGE_ACCOUNT_KEY": AZURE_KEY,
                "AZURE_STORAGE_ENDPOINT": "http://127.0.0.1:9",
            },
            cwd=ROOT,
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stdout + done.stderr
