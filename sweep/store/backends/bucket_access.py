"""How a bucket is reached. Credentials come from the environment alone, and are never shown."""

import os
import re
from datetime import timedelta
from urllib.parse import quote, urlsplit

from obstore.exceptions import BaseError
from obstore.store import ObjectStore, from_url

from sweep.errors import InputError

_PREFIXES = {"s3": "AWS_", "gs": "GOOGLE_"}  # the other schemes are Azure's
_SECRET_NAME = re.compile(r"(AWS|AZURE|GOOGLE)_.*(KEY|SECRET|TOKEN|SAS)")
_ENDPOINT_NAME = re.compile(r"(AWS|AZURE|AZURE_STORAGE)_ENDPOINT(_URL(_S3)?)?")
_ENDPOINT = re.compile(
    r"https?://([\w.-]+|\[[0-9A-Fa-f:.]+\])(:(?P<port>\d{1,5}))?(/[\w./-]*)?", re.ASCII
)
_NETWORK_CAUSE = (
    r'(?:message|error): "([^"]+)"|(TimedOut|InvalidCertificate|InvalidMessage|BadScheme)'
)


def open_objects(url: str, retry_seconds: float) -> ObjectStore:
    """A request that fails for a passing reason is tried again for `retry_seconds`."""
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
    prefix = _PREFIXES.get(scheme.lower(), "AZURE_")
    settings = {name: value for name, value in os.environ.items() if name.startswith(prefix)}
    # Whoever writes http:// in an endpoint means it, as other S3 clients assume too.
    is_plain = "http" in _endpoint_schemes(settings) and f"{prefix}ALLOW_HTTP" not in settings
    _refuse_line_breaks(settings)
    try:
        return from_url(
            url,
            client_options={"allow_http": True} if is_plain else None,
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
    except (BaseError, ValueError) as error:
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


def _endpoint_schemes(settings: dict[str, str]) -> set[str]:
    endpoints = {name: value for name, value in settings.items() if _ENDPOINT_NAME.fullmatch(name)}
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
