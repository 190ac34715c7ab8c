"""Fixtures for the two kinds of place that a store can be in."""

import itertools
import os
import re
import subprocess
import sys
import urllib.request

import pytest

from tests.support import wait_until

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


@pytest.fixture(params=["folder", pytest.param("s3", marks=pytest.mark.slow)])
def location(request, tmp_path):
    parent = tmp_path if request.param == "folder" else request.getfixturevalue("bucket")
    return f"{parent}/night one/out.zarr"
