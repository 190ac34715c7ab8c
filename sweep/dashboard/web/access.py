"""Who may see the dashboard."""

import hashlib
import hmac
import ipaddress
from dataclasses import dataclass

TOKEN_VARIABLE = "SWEEP_DASHBOARD_TOKEN"


@dataclass(frozen=True)
class Access:
    token: str | None
    on_loopback: bool
    hosts: frozenset[str] = frozenset()  # the names of proxies, in lower case

    def admits_host(self, host: str) -> bool:
        """Any web page can reach loopback by pointing its own name there; Host gives it away."""
        return not self.on_loopback or host in self.hosts or is_loopback(host)

    def is_token(self, text: str) -> bool:
        return self.token is not None and hmac.compare_digest(_digest(text), _digest(self.token))

    @property
    def cookie(self) -> tuple[str, str]:
        """Its name and value. Ports share their cookies, so each token has a name of its own."""
        return f"sweep-{_digest(f'name {self.token}')[:8]}", _digest(f"value {self.token}")

    def is_cookie(self, value: str) -> bool:
        return hmac.compare_digest(_digest(value), _digest(self.cookie[1]))


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return host == "localhost"


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()
