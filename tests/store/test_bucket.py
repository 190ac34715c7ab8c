"""What only object storage has: a network between us and it, and credentials."""

import http.client
import itertools
import pickle
import socket
import threading
import time
from contextlib import closing
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest

import sweep
from sweep.errors import InputError, StoreError
from sweep.store.backends import bucket as bucket_module
from sweep.store.backends.location import open_backend
from tests.support import sweep_command
from tests.sweeps import small_config, write_config

pytestmark = pytest.mark.slow

CREDENTIALS = ("dummy-key-id", "dummy-secret", "dummy-token")


class Relay(BaseHTTPRequestHandler):
    """Passes requests on to the S3 server, unless the proxy's `fault` answers them."""

    def relay(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        fault = self.server.fault(self)
        if fault in (None, "lose the answer"):
            with closing(http.client.HTTPConnection(self.server.upstream)) as upstream:
                upstream.request(self.command, self.path, body, dict(self.headers))
                answer = upstream.getresponse()
                status, headers, body = answer.status, answer.getheaders(), answer.read()
        if fault:
            self.server.faults += 1
            status = 500 if fault == "lose the answer" else fault
            quoted = " ".join(CREDENTIALS)
            body = f"<Error><Code>Unwell</Code><Message>{quoted}</Message></Error>".encode()
            headers = [("Content-Length", len(body))]
        self.send_response_only(status)
        for name, value in headers:
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    do_GET = do_PUT = do_POST = do_HEAD = do_DELETE = relay  # noqa: N815


@pytest.fixture
def proxy(s3_server, bucket, set_everywhere):
    with ThreadingHTTPServer(("127.0.0.1", 0), Relay) as proxy:
        proxy.upstream, proxy.faults = s3_server.removeprefix("http://"), 0
        threading.Thread(target=proxy.serve_forever, args=[0.02]).start()
        url = f"http://127.0.0.1:{proxy.server_port}"
        set_everywhere(AWS_ENDPOINT_URL=url, AWS_ENDPOINT_URL_S3=url)
        yield proxy
        proxy.shutdown()


def test_a_run_outlasts_server_errors(bucket, proxy, client, store):
    faults = itertools.cycle([*[None] * 9, 503, *[None] * 9, 500, None, None, "lose the answer"])
    proxy.fault = lambda _: next(faults)
    found = sweep.run(small_config(), f"{bucket}/out.zarr", client)
    np.testing.assert_array_equal(found.phase, sweep.run(small_config(), store, client).phase)
    assert proxy.faults > 10


def test_a_lock_is_won_although_the_answer_was_lost(bucket, proxy):
    proxy.fault = lambda _: None if proxy.faults else "lose the answer"
    assert open_backend(bucket).create("lock", b"mine")
    assert proxy.faults == 1


def test_an_outage_is_borne_only_from_a_server_that_has_answered(bucket, proxy, monkeypatch):
    monkeypatch.setattr(bucket_module, "_HASTY_SECONDS", 0.1)
    known, unknown = open_backend(bucket), open_backend(bucket)
    proxy.fault = lambda _: None
    known.put("key", b"data")
    proxy.fault = lambda _: 503
    with pytest.raises(StoreError, match="503 Service Unavailable"):
        unknown.get("key")
    back = time.monotonic() + 0.5
    proxy.fault = lambda _: 503 if time.monotonic() < back else None
    assert known.get("key") == b"data"


def test_an_unreachable_endpoint_and_a_missing_bucket_are_named(bucket, monkeypatch):
    with pytest.raises(StoreError, match="NoSuchBucket"):
        sweep.run(small_config(), "s3://nonesuch/out.zarr")
    monkeypatch.setattr(bucket_module, "_HASTY_SECONDS", 0.1)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        endpoint = f"127.0.0.1:{closed.getsockname()[1]}"
        for name in ("AWS_ENDPOINT_URL", "AWS_ENDPOINT_URL_S3"):
            monkeypatch.setenv(name, f"http://{endpoint}")
        with pytest.raises(StoreError, match=f"no answer from {endpoint} .Connection refused"):
            sweep.run(small_config(), f"{bucket}/out.zarr")


def test_credentials_reach_neither_the_store_nor_the_output(bucket, proxy, client, tmp_path):
    import boto3

    # The refusals quote the credentials, and are recorded as the chunks' errors.
    proxy.fault = lambda request: 403 if "/phase/c.0" in request.path else None
    config, location = write_config(tmp_path, small_config(chunk_points=1000)), f"{bucket}/out.zarr"
    where = ["--store", location, "--scheduler", client.scheduler.address, "--no-dashboard"]
    done = sweep_command("run", config, *where, expect=1)
    assert "403 Forbidden: Unwell" in done.stderr

    proxy.fault = lambda _: None
    with closing(boto3.client("s3")) as s3:
        name = bucket.removeprefix("s3://")
        keys = [item["Key"] for item in s3.list_objects_v2(Bucket=name)["Contents"]]
        stored = b"".join(s3.get_object(Bucket=name, Key=key)["Body"].read() for key in keys)
    assert b"Unwell" in stored
    shipped = pickle.dumps(sweep.open_store(location, partial=True))  # as Dask would send it
    for secret in CREDENTIALS:
        assert secret.encode() not in stored + shipped + (done.stdout + done.stderr).encode()


@pytest.mark.parametrize(
    ("url", "settings", "complaint"),
    [
        ("s3://me:hunter2@bucket/a", {}, "neither credentials"),
        ("s3://bucket/a?signature=hunter2", {}, "neither credentials"),
        ("s3://", {}, "not a bucket's URL"),
        ("s3://my bucket/a", {}, "not a bucket's URL"),
        ("s3://bucket/a/../b", {}, "not a bucket's URL"),
        ("s3://bucket/run#2", {}, "not a bucket's URL"),
        ("s3://bucket/a", {"AWS_ENDPOINT_URL": "127.0.0.1:9000"}, "plain URL"),
        ("s3://bucket/a", {"AWS_ENDPOINT_URL": "http://127.0.0.1:99999"}, "plain URL"),
        ("s3://bucket/a", {"AWS_ENDPOINT_URL": "http://me:hunter2@127.0.0.1"}, "plain URL"),
        ("s3://bucket/a", {"AWS_SESSION_TOKEN": "hunter2\n"}, "line break"),
    ],
)
def test_bad_urls_and_settings_are_refused(bucket, monkeypatch, url, settings, complaint):
    for name, value in settings.items():
        monkeypatch.setenv(name, value)
    with pytest.raises(InputError, match=complaint) as raised:
        open_backend(url)
    assert "hunter2" not in str(raised.value)
