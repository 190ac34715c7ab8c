import json
import os
import socket

import pytest
from hypothesis import settings

from sweep.campaign.clusters.local import locally

pytest_plugins = ["tests.places"]

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def dummy_cloud():
    """A cloud client without keys would ask a metadata address, so every process has some.

    The endpoint is a port of ours on which nothing listens.
    """
    with socket.socket() as unanswered, pytest.MonkeyPatch.context() as patch:
        unanswered.bind(("127.0.0.1", 0))
        for name in [name for name in os.environ if name.startswith(("AWS_", "AZURE_", "GOOGLE_"))]:
            patch.delenv(name)
        patch.setenv("AWS_ACCESS_KEY_ID", "dummy")
        patch.setenv("AWS_SECRET_ACCESS_KEY", "dummy")
        endpoint = f"http://127.0.0.1:{unanswered.getsockname()[1]}"
        patch.setenv("AWS_ENDPOINT_URL", endpoint)
        patch.setenv("AZURE_STORAGE_ACCOUNT_NAME", "dummy")
        patch.setenv("AZURE_STORAGE_ACCOUNT_KEY", "ZHVtbXk=")
        patch.setenv("AZURE_STORAGE_ENDPOINT", endpoint)
        keys = dict.fromkeys(("client_email", "private_key", "private_key_id"), "")
        account = keys | {"gcs_base_url": endpoint, "disable_oauth": True}
        patch.setenv("GOOGLE_SERVICE_ACCOUNT_KEY", json.dumps(account))
        yield


@pytest.fixture(scope="session")
def client(dummy_cloud):
    """Two real worker processes that tests share, as in `sweep.run(config, store, client)`."""
    with locally(2)(2) as connection:
        connection.client.wait_for_workers(2, timeout=120)
        yield connection.client


@pytest.fixture
def store(tmp_path):
    return tmp_path / "out.zarr"
