"""Fixtures for the kinds of place that a store can be in."""

import hmac
import itertools
import os
import re
import socket
import subprocess
import sys
import urllib.request
from base64 import b64decode, b64encode
from email.utils import formatdate

import pytest

from tests.support import wait_until

# Set by tests/store/test_azure.py, for the run that it starts in a namespace of its own.
ON_AZURITE = bool(os.environ.get("SWEEP_TESTS_ON_AZURITE"))
AZURE_ACCOUNT, AZURE_KEY = "dummy", b64encode(b"dummy key").decode()

_bucket_numbers = itertools.count()


@pytest.fixture(scope="session")
def s3_server(tmp_path_factory):
    """The URL of moto's S3 server, on loopback."""
    log = tmp_path_factory.mktemp("moto") / "log"
    command = [sys.executable, "-m", "moto.server", "--host", "127.0.0.1", "--port", "0"]
    with log.open("w") as file, subprocess.Popen(command, stdout=file, stderr=file) as server:
        try:
            yield wait_until(
                lambda: re.search(r"http://[\d.:]+(?=\n)", log.read_text()), "moto is up"
            )[0]
        finally:
            server.kill()


@pytest.fixture
def set_everywhere(monkeypatch, client):
    """Sets environment variables here and on the shared workers, for one test."""
    before = dict(os.environ)  # the workers started with the same
    changed = set()

    def set_variables(**variables):
        changed.update(variables)
        for name, value in variables.items():
            monkeypatch.setenv(name, value)
        client.run(lambda: os.environ.update(variables))

    def restore():
        for name in changed:
            if name in before:
                os.environ[name] = before[name]
            else:
                os.environ.pop(name, None)

    yield set_variables
    client.run(restore)


@pytest.fixture
def bucket(s3_server, set_everywhere):
    """The URL of an empty bucket."""
    set_everywhere(
        AWS_ENDPOINT_URL=s3_server,
        AWS_ENDPOINT_URL_S3=s3_server,
        AWS_ACCESS_KEY_ID="dummy-key-id",
        AWS_SECRET_ACCESS_KEY="dummy-secret",
        AWS_SESSION_TOKEN="dummy-token",
    )
    name = f"bucket-{next(_bucket_numbers)}"
    urllib.request.urlopen(urllib.request.Request(f"{s3_server}/{name}", method="PUT")).close()
    return f"s3://{name}"


def is_isolated():
    """Whether this is a network namespace with nothing but loopback."""
    return [name for _, name in socket.if_nameindex()] == ["lo"]


@pytest.fixture(scope="session")
def azurite(tmp_path_factory):
    """The blob endpoint of Microsoft's emulator of Azure Storage."""
    assert is_isolated()
    log = tmp_path_factory.mktemp("azurite") / "log"
    command = "azurite-blob --blobHost 127.0.0.1 --blobPort 10000 --disableTelemetry --silent"
    with (
        log.open("w") as file,
        subprocess.Popen(
            [*command.split(), "--inMemoryPersistence", "--skipApiVersionCheck"],
            env=os.environ | {"AZURITE_ACCOUNTS": f"{AZURE_ACCOUNT}:{AZURE_KEY}"},
            cwd=log.parent,
            stdout=file,
            stderr=file,
        ) as server,
    ):
        try:
            wait_until(lambda: "successfully listens" in log.read_text(), "Azurite is up")
            yield f"http://127.0.0.1:10000/{AZURE_ACCOUNT}"
        finally:
            server.kill()


@pytest.fixture
def container(azurite, set_everywhere):
    """The URL of an empty container."""
    set_everywhere(
        AZURE_STORAGE_ACCOUNT_NAME=AZURE_ACCOUNT,
        AZURE_STORAGE_ACCOUNT_KEY=AZURE_KEY,
        AZURE_STORAGE_ENDPOINT=azurite,
    )
    name = f"container-{next(_bucket_numbers)}"
    headers = {"x-ms-date": formatdate(usegmt=True), "x-ms-version": "2023-11-03"}
    # Azure's Shared Key signature: the verb, eleven standard headers, its own, and the resource.
    resource = f"/{AZURE_ACCOUNT}/{AZURE_ACCOUNT}/{name}\nrestype:container"
    signed = "\n".join(["PUT", *[""] * 11, *map(":".join, headers.items()), resource])
    signature = b64encode(hmac.digest(b64decode(AZURE_KEY), signed.encode(), "sha256")).decode()
    headers["Authorization"] = f"SharedKey {AZURE_ACCOUNT}:{signature}"
    url = f"{azurite}/{name}?restype=container"
    urllib.request.urlopen(urllib.request.Request(url, headers=headers, method="PUT")).close()
    return f"az://{name}"


_FIXTURES = {"folder": "tmp_path", "s3": "bucket", "azure": "container"}
_PLACES = ["azure"] if ON_AZURITE else ["folder", pytest.param("s3", marks=pytest.mark.slow)]


@pytest.fixture(params=_PLACES)
def location(request):
    return f"{request.getfixturevalue(_FIXTURES[request.param])}/night one/out.zarr"
