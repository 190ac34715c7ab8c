"""Ways to serve stores and to ask their dashboard."""

import json
import subprocess
import urllib.error
import urllib.request
from contextlib import contextmanager
from typing import NamedTuple
from urllib.parse import urlencode

from sweep.dashboard.server import serve
from sweep.dashboard.stores.catalogue import Catalogue
from tests.support import SWEEP, wait_until

_DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


class Answer(NamedTuple):
    status: int
    headers: object
    text: str


def fetch(url, method="GET", **headers):
    request = urllib.request.Request(url, headers=headers, method=method)
    try:
        response = _DIRECT.open(request, timeout=60)
    except urllib.error.HTTPError as refusal:
        response = refusal
    with response:
        return Answer(response.status, response.headers, response.read().decode())


def fetch_json(url):
    answer = fetch(url)
    assert answer.status == 200, answer.text
    return json.loads(answer.text)


def served(*locations, **options):
    return serve(Catalogue.of(locations), port=0, **options)


def part(url, name="", **query):
    """What the page is told of the first store, with nothing left to read."""
    key = fetch_json(f"{url}page/stores")[0]["key"]
    address = f"{url}page/stores/{key}{name and '/'}{name}?{urlencode(query)}"
    return wait_until(lambda: not (found := fetch_json(address)).get("unread") and found, "read")


def status_once(url, **expected):
    """The first store's status, as soon as it has these values."""

    def matching():
        status = fetch_json(f"{url}api/status")[0]
        return status if expected.items() <= status.items() else None

    return wait_until(matching, f"the status has {expected}")


@contextmanager
def dashboard_command(*arguments, **options):
    """A real `sweep dashboard`, and the address that it prints."""
    command = [*SWEEP, "dashboard", *map(str, arguments)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, **pipes, **options) as process:
        try:
            yield process, process.stdout.readline().strip()
        finally:
            process.kill()


def printed_address(run):
    line = next(line for line in run.stderr if line.startswith("Dashboard: "))
    return line.split()[1]
