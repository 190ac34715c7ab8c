"""What only object storage has: a network between us and it, and credentials."""

import http.client
import itertools
import pickle
import shutil
import socket
import ssl
import subprocess
import threading
import time
from contextlib import closing, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest

import sweep
from sweep.errors import InputError, StoreError
from sweep.store.backends import bucket as bucket_module
from sweep.store.backends.location import open_backend
from tests.support import require, sweep_command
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
        with suppress(ConnectionError):
            for start in range(0, len(body), 100_000):
                self.wfile.write(body[start : start + 100_000])
                time.sleep(self.server.pause)

    do_GET = do_PUT = do_POST = do_HEAD = do_DELETE = relay  # noqa: N815


@pytest.fixture
def proxy(s3_server, bucket, set_everywhere):
    with ThreadingHTTPServer(("127.0.0.1", 0), Relay) as proxy:
        proxy.upstream, proxy.faults = s3_server.removeprefix("http://"), 0
        proxy.fault, proxy.pause = lambda _: None, 0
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


def test_a_transfer_may_outlast_the_time_allowed_for_silence(bucket, proxy, monkeypatch):
    monkeypatch.setitem(bucket_module._DOWNLOAD_TIMEOUTS, "read_timeout", "500ms")
    backend, data, requests = open_backend(bucket), bytes(1_000_000), []
    proxy.fault = lambda request: time.sleep(0.8) if request.command == "PUT" else None
    backend.put("key", data)
    proxy.fault, proxy.pause = requests.append, 0.08
    assert backend.get("key") == data
    assert len(requests) == 1


def test_the_users_timeout_holds_on_an_http_endpoint_and_is_named(bucket, proxy, monkeypatch):
    monkeypatch.setenv("AWS_TIMEOUT", "50ms")
    monkeypatch.setattr(bucket_module, "_HASTY_SECONDS", 0.1)
    proxy.fault = lambda _: time.sleep(0.3)
    with pytest.raises(StoreError, match="raise AWS_TIMEOUT") as raised:
        open_backend(bucket).get("key")
    assert "credentials" not in str(raised.value)


@pytest.mark.parametrize("failure", ["the task", "partNumber=1", "partNumber=2"])
def test_a_failed_upload_is_aborted(bucket, proxy, monkeypatch, failure):
    import boto3

    monkeypatch.setattr("sweep.store.backends.upload.PART_BYTES", 1000)
    begun = []

    def fault(request):
        begun.append("?uploads" in request.path)
        return 403 if failure in request.path else None

    def task():
        with open_backend(bucket).writer("a/b") as write:
            write(bytes(2500))
            if failure == "the task":
                raise MemoryError

    proxy.fault = fault
    with pytest.raises(MemoryError if failure == "the task" else StoreError):
        task()
    assert any(begun)
    with closing(boto3.client("s3")) as s3:
        assert "Uploads" not in s3.list_multipart_uploads(Bucket=bucket.removeprefix("s3://"))
    assert open_backend(bucket).get("a/b") is None


def test_aws_ca_bundle_adds_an_authority(bucket, proxy, tmp_path, monkeypatch):
    require(shutil.which("openssl"), "openssl is not installed")
    request = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes"
    for arguments in (
        "-subj /CN=authority -keyout authority.key -out authority.pem",
        "-subj /CN=server -keyout server.key -out server.pem -CA authority.pem "
        "-CAkey authority.key -addext subjectAltName=IP:127.0.0.1 "
        "-addext basicConstraints=CA:FALSE",
    ):
        command = f"{request} {arguments}".split()
        subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(tmp_path / "server.pem", tmp_path / "server.key")
    accept = proxy.get_request

    def accept_with_tls():
        connection, address = accept()
        return context.wrap_socket(connection, server_side=True), address

    proxy.get_request = accept_with_tls
    for name in ("AWS_ENDPOINT_URL", "AWS_ENDPOINT_URL_S3"):
        monkeypatch.setenv(name, f"https://127.0.0.1:{proxy.server_port}")
    monkeypatch.setattr(bucket_module, "_HASTY_SECONDS", 0.1)
    with pytest.raises(StoreError, match="name its file in AWS_CA_BUNDLE"):
        open_backend(bucket).create("key", b"data")
    monkeypatch.setenv("AWS_CA_BUNDLE", str(tmp_path / "authority.pem"))
    assert open_backend(bucket).create("key", b"data")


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
        ("s3://bucket/a", {"AWS_CA_BUNDLE": "absent.pem"}, "absent.pem, which AWS_CA_BUNDLE"),
        ("s3://bucket/a", {"AWS_TIMEOUT": "soon"}, "soon"),
    ],
)
def test_bad_urls_and_settings_are_refused(bucket, monkeypatch, url, settings, complaint):
    for name, value in settings.items():
        monkeypatch.setenv(name, value)
    with pytest.raises(InputError, match=complaint) as raised:
        open_backend(url)
    assert "hunter2" not in str(raised.value)
