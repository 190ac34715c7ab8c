"""The variables of Azure's own tools, which obstore does not read, as obstore's settings."""

import re
from collections.abc import Mapping

from sweep.errors import InputError

_CONNECTION_STRING = "AZURE_STORAGE_CONNECTION_STRING"
_OBSTORES_CREDENTIAL = re.compile(
    r"AZURE_(STORAGE_)?((ACCOUNT|ACCESS|MASTER|SAS)_KEY|(SAS_)?TOKEN|CLIENT_SECRET)"
)
_OBSTORES_ENDPOINT = re.compile(r"AZURE_(STORAGE_)?ENDPOINT")


def azure_config(url: str, settings: Mapping[str, str]) -> dict[str, str]:
    """obstore's own variables come first, and no key is used for an account other than its own."""
    in_url = re.match(r"[^/]*//[^/@]*@([^./]+)", url)
    chosen = in_url[1] if in_url else settings.get("AZURE_STORAGE_ACCOUNT_NAME")
    plain = {
        "account_name": settings.get("AZURE_STORAGE_ACCOUNT"),
        "account_key": settings.get("AZURE_STORAGE_KEY"),
    }
    for source in (_from_connection_string(settings.get(_CONNECTION_STRING, "")), plain):
        config = {name: value for name, value in source.items() if value}
        if config and chosen in (None, config.get("account_name", chosen)):
            break
    else:
        return {}
    overridden = {"account_name"} if chosen else set()
    if any(map(_OBSTORES_CREDENTIAL.fullmatch, settings)):
        overridden |= {"account_key", "sas_key"}
    if any(map(_OBSTORES_ENDPOINT.fullmatch, settings)):
        overridden.add("endpoint")
    return {name: value for name, value in config.items() if name not in overridden}


def _from_connection_string(text: str) -> dict[str, str | None]:
    if not text.strip():
        return {}
    pairs = (part.strip().partition("=") for part in text.split(";"))
    fields = {name.lower(): value for name, _, value in pairs}
    if fields.get("usedevelopmentstorage", "").lower() == "true":
        return {"use_emulator": "true"}
    account, endpoint = fields.get("accountname"), fields.get("blobendpoint", "").rstrip("/")
    if not account and (found := re.match(r"https?://([^./]+)", endpoint)):
        account = found[1]
    key, signature = fields.get("accountkey"), fields.get("sharedaccesssignature")
    if not account or not (key or signature):
        raise InputError(
            f"{_CONNECTION_STRING} needs AccountName or BlobEndpoint, and AccountKey or "
            "SharedAccessSignature. Copy it anew from the storage account, or unset it."
        )
    if not endpoint and (suffix := fields.get("endpointsuffix")):
        endpoint = f"{fields.get('defaultendpointsprotocol', 'https')}://{account}.blob.{suffix}"
    return {"account_name": account, "account_key": key, "sas_key": signature, "endpoint": endpoint}
