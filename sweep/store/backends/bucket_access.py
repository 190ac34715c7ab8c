"""How a bucket is reached. Credentials come from the environment alone, and are never shown."""

import os
import re
from collections.abc import Mapping
from datetime import timedelta
from pathlib import Path
from typing import Any
from urllib.parse import quote, urlsplit

from obstore.exceptions import BaseError
from obstore.store import ObjectStore, from_url

from sweep.errors import InputError
from sweep.store.backends.azure import azure_config

_PREFIXES = {"s3": "AWS_", "gs": "GOOGLE_"}  # the other schemes are Azure's
_SECRET_NAME = re.compile(r"(AWS|AZURE|GOOGLE)_.*(KEY|SECRET|TOKEN|SAS|CONNECTION_STRING)")
_ENDPOINT_NAME = re.compile(r"(AWS|AZURE|AZURE_STORAGE)_ENDPOINT(_URL(_S3)?)?")
_ENDPOINT = re.compile(
    r"https?://([\w.-]+|\[[0-9A-Fa-f:.]+\])(:(?P<port>\d{1,5}))?(/[\w./-]*)?", re.ASCII
)
# obstore ignores all of these in the environment once it is given one.
_CLIENT_OPTIONS = (
    *("allow_http", "allow_invalid_certificates", "connect_timeout", "default_content_type"),
    *("http1_only", "http2_keep_alive_interval", "http2_keep_alive_timeout"),
    *("http2_keep_alive_while_idle", "http2_max_frame_size", "http2_only", "pool_idle_timeout"),
    *("pool_max_idle_per_host", "proxy_ca_certificate", "proxy_excludes", "proxy_url"),
    *("randomize_addresses", "read_timeout", "timeout", "user_agent"),
)
_NETWORK_CAUSE = (
    r'(?:message|error): "([^"]+)"|(TimedOut|InvalidCertificate|InvalidMessage|BadScheme)'
)


def open_objects(url: str, retry_seconds: float, timeouts: Mapping[str, str]) -> ObjectStore:
    """A request that fails for a passing reason is tried again for `retry_seconds`.

    The environment overrides `timeouts`.
    """
    scheme, _, place = url.partition("://")
    # abfs://container@account… is the one form in which @ marks no user.
    has_user = "@" in place and (not scheme.lower().startswith("abfs") or ":" in place)
    if has_user or "?" in place:
        raise InputError(
            "A store's URL may hold neither credentials nor a query, since it is shown and "
            "recorded. Set them in the environment, such as AWS_ACCESS_KEY_ID."
        )
    wrong = InputError(f"{url} is not a bucket's URL, such as {scheme}://bucket/name.zarr.")
    if "#" in place or not re.match(r"[\w.@-]+(/|$)", place, re.ASCII):
        raise wrong
    if {"", ".", ".."} & set(place.rstrip("/").split("/")):
        raise wrong
    prefix = _prefix(url)
    settings = {name: value for name, value in os.environ.items() if name.startswith(prefix)}
    _refuse_line_breaks(settings)
    config: Any = azure_config(url, settings) if prefix == "AZURE_" else {}
    endpoints = {name: value for name, value in settings.items() if _ENDPOINT_NAME.fullmatch(name)}
    if "endpoint" in config:
        endpoints["The connection string's endpoint"] = config["endpoint"]
    # Whoever writes http:// in an endpoint means it, as other S3 clients assume too.
    is_plain = "http" in _endpoint_schemes(endpoints)
    options: Any = {**timeouts, "allow_http": is_plain} | _client_options(prefix, settings)
    try:
        return from_url(
            url,
            config=config or None,
            client_options=options,
            retry_config={
                "max_retries": 100,
                "retry_timeout": timedelta(seconds=retry_seconds),
                "backoff": {
                    "init_backoff": timedelta(seconds=0.05),
                    "max_backoff": timedelta(seconds=2),
                    "base": 4,
                },
            },
        )
    except (BaseError, ValueError, TypeError) as error:
        raise InputError(
            f"Cannot open {url}: {cause_of(error)}. Check the {prefix}* settings."
        ) from None


def cause_of(error: Exception) -> str:
    """The gist of an obstore error, without the credentials that a server's answer can quote."""
    message, _, details = str(error).partition("\n\nDebug source")
    for name, value in os.environ.items():
        if _SECRET_NAME.match(name) and len(value) > 3:
            message = message.replace(value, "…").replace(quote(value, safe=""), "…")
    server = re.search(r"https?://(?:[^\s/]*@)?([^\s/?]+)", message)
    status = re.search(r"status code: (\d+[ \w]*)", message)
    if server and status:
        answer = re.findall(r"<(?:Code|Message)>([^<\n]{1,200})", message)
        return ": ".join([f"{server[1]} answered {status[1]}", *answer]).rstrip(".")
    if server and "HTTP error" in message:
        reasons = re.findall(_NETWORK_CAUSE, details)
        reason = "".join(reasons[-1]) if reasons else message.rpartition("HTTP error: ")[2]
        return f"no answer from {server[1]} ({reason})"
    return " ".join(re.sub(r"\?\S+|[^\s/]*@", "", message).split())[:300].rstrip(".")


def remedy_for(url: str, cause: str) -> str:
    prefix = _prefix(url)
    if re.search("TimedOut|timed out", cause):
        return (
            f"Check the connection and the endpoint. If they are only slow, raise {prefix}TIMEOUT, "
            f"{prefix}READ_TIMEOUT or {prefix}CONNECT_TIMEOUT, with a value such as 10min."
        )
    if "InvalidCertificate" in cause:
        bundle = "AWS_CA_BUNDLE" if prefix == "AWS_" else "SSL_CERT_FILE"
        return f"If the server's certificate is from your own authority, name its file in {bundle}."
    return "Check the bucket's name, and the endpoint, region and credentials in the environment."


def _prefix(url: str) -> str:
    return _PREFIXES.get(url.partition("://")[0].lower(), "AZURE_")


def _client_options(prefix: str, settings: Mapping[str, str]) -> dict[str, str | bytes]:
    options: dict[str, str | bytes] = {
        name: value for name in _CLIENT_OPTIONS if (value := settings.get(prefix + name.upper()))
    }
    if bundle := settings.get("AWS_CA_BUNDLE"):
        try:
            options["root_certificate"] = Path(bundle).expanduser().read_bytes()
        except OSError as error:
            raise InputError(
                f"Cannot read {bundle}, which AWS_CA_BUNDLE names: {error.strerror}. "
                "Correct it or unset it."
            ) from None
    return options


def _endpoint_schemes(endpoints: Mapping[str, str]) -> set[str]:
    for name, value in endpoints.items():
        found = _ENDPOINT.fullmatch(value)
        if not found or int(found["port"] or 0) >= 2**16:  # obstore would panic
            raise InputError(f"{name} must be a plain URL, such as https://storage.example:9000.")
    return {urlsplit(value).scheme for value in endpoints.values()}


def _refuse_line_breaks(settings: dict[str, str]) -> None:
    """These go into a request's headers, and a secret made with `echo` ends in a line break."""
    for name, value in settings.items():
        if re.search("_KEY_ID|_ACCESS_KEY|_TOKEN|_REGION", name) and not value.isprintable():
            raise InputError(f"{name} holds a line break or a control character. Remove it.")
