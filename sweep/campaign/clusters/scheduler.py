"""A Dask scheduler that someone else runs."""

import asyncio
import json
import re
import socket
import ssl
import threading
from collections.abc import Coroutine, Iterator
from concurrent.futures import Future
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sweep.campaign.clusters.batch.cluster_file import TlsFiles, at_home
from sweep.campaign.clusters.connection import Connect, Connection, borrowing
from sweep.config.problems import shown
from sweep.errors import ClusterError, InputError

if TYPE_CHECKING:
    from distributed import Security

_ADDRESS = re.compile(
    r"(?:(?P<scheme>\w+)://)?(?P<place>(?:[\w.-]+|\[[0-9A-Fa-f:.]+\]):(?P<port>\d{1,5}))/?"
)
_ENCRYPTED = ("tls", "wss")
_SCHEMES = ("tcp", "ws", *_ENCRYPTED)
_EXAMPLE = "such as tcp://10.0.0.5:8786 or tls://10.0.0.5:8786"
_TLS_REMEDY = (
    'Name the CA, certificate and key in a cluster file of kind "scheduler", or in Dask\'s '
    "settings distributed.comm.tls.ca-file, .client.cert and .client.key."
)


def connecting_to(target: str, folder: Path, tls: TlsFiles | None = None) -> Connect:
    """`target` is an address or a scheduler file. Paths start from `folder`."""
    scheme, place = _parse(target, folder)
    security = _security(tls, folder)
    has_keys = bool(security.tls_ca_file and security.tls_client_cert)  # type: ignore[attr-defined]
    scheme = scheme or ("tls" if has_keys else "tcp")
    address = f"{scheme}://{place}"
    if scheme in _ENCRYPTED and not has_keys:
        raise InputError(f"{address} needs TLS keys, and none are set. {_TLS_REMEDY}")
    if scheme not in _ENCRYPTED and security.require_encryption:
        raise InputError(f"{address} is not encrypted, but TLS is required. Use tls://{place}.")
    return lambda _blocks: _connection(address, security)


def _parse(target: str, folder: Path) -> tuple[str | None, str]:
    if "://" not in target and not _ADDRESS.fullmatch(target):
        target = _address_in(folder / at_home(target))
    found = _ADDRESS.fullmatch(target)
    if not found or found["scheme"] not in (None, *_SCHEMES) or not 0 < int(found["port"]) < 2**16:
        raise InputError(f"{shown(target)} is not a scheduler's address, {_EXAMPLE}.")
    return found["scheme"], found["place"]


def _address_in(file: Path) -> str:
    if not file.is_file():
        raise InputError(
            f"{shown(str(file))} is neither a scheduler file nor an address, {_EXAMPLE}. "
            "If the scheduler is still starting, wait until it has written its file."
        )
    try:
        return str(json.loads(file.read_bytes())["address"])
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(
            f"{file} is not a readable scheduler file, as `dask scheduler --scheduler-file` "
            "writes. A cluster file goes with --cluster."
        ) from None


def _security(tls: TlsFiles | None, folder: Path) -> "Security":
    from distributed import Security

    if tls is None:
        security = Security()
    else:
        ca, cert, key = (str(folder / at_home(f)) for f in vars(tls).values())
        security = Security(
            require_encryption=True, tls_ca_file=ca, tls_client_cert=cert, tls_client_key=key
        )
    given = security.get_tls_config_for_role("client")
    files = [file for key, file in given.items() if key != "ciphers" and file and "\n" not in file]
    if absent := [file for file in files if not Path(file).is_file()]:
        raise InputError(f"The TLS file {absent[0]} does not exist. Check the path.")
    try:
        security.get_connection_args("client")
    except OSError as error:
        raise InputError(
            f"The TLS files {', '.join(files)} cannot be loaded: {error}. "
            "They must be readable PEM files, and the key must be the certificate's."
        ) from None
    return security


@contextmanager
def _connection(address: str, security: "Security") -> Iterator[Connection]:
    import dask
    from dask.utils import parse_timedelta
    from distributed import Client

    seconds = parse_timedelta(dask.config.get("distributed.comm.timeouts.connect"))
    try:
        # A client would wait for ever on a port that accepts the connection and then is silent.
        role = _in_own_thread(asyncio.wait_for(_role(address, security, seconds), seconds + 2))
        if role != "Scheduler":
            raise ClusterError(f"{address} is a Dask {role}. Give the scheduler's address.")
        client = Client(address, security=security, set_as_default=False)
    except ClusterError:
        raise
    except Exception as error:  # another protocol's bytes can raise nearly anything
        raise ClusterError(
            f"Cannot connect to the Dask scheduler at {address}: {_diagnosis(address, error)}"
        ) from error
    with closing(client), borrowing(client)(0) as connection:
        yield connection


def _in_own_thread(question: Coroutine[Any, Any, str]) -> str:
    """A notebook's thread runs an event loop already. A daemon thread does not delay Ctrl-C."""
    answer: Future[str] = Future()

    def ask() -> None:
        try:
            answer.set_result(asyncio.run(question))
        except BaseException as error:
            answer.set_exception(error)

    threading.Thread(target=ask, daemon=True).start()
    return answer.result()


async def _role(address: str, security: "Security", seconds: float) -> str:
    from distributed.comm.core import connect

    comm = await connect(address, seconds, **security.get_connection_args("client"))
    try:
        await comm.write({"op": "identity"})
        return str((await comm.read())["type"])
    finally:
        comm.abort()


def _diagnosis(address: str, error: BaseException) -> str:
    causes = [error]
    while cause := causes[-1].__cause__ or getattr(causes[-1], "real_error", None):
        causes.append(cause)
    root = causes[-1]
    if isinstance(root, ssl.SSLCertVerificationError):
        return (
            f"the TLS handshake failed, as its certificate is not trusted ({root.verify_message})."
            " Use the CA file that the scheduler uses."
        )
    host, _, port = address.partition("://")[2].rpartition(":")
    try:  # Dask tells only of its last try, which the deadline may have cut short
        socket.create_connection((host.strip("[]"), int(port)), 3).close()
    except (OSError, UnicodeError) as refusal:
        reason = getattr(refusal, "strerror", None) or "no answer"
        return f"{reason}. Check that it is running, and that this host can reach that port."
    if address.startswith(_ENCRYPTED):
        return (
            f"the TLS handshake failed ({getattr(root, 'reason', None) or 'no reply'}). Check that"
            " it uses TLS on that port, and that its CA has signed this client's certificate."
        )
    return (
        "the port is open, but gives no answer in Dask's protocol. If the scheduler uses TLS, "
        "write tls://. The port of its dashboard will not do."
    )
