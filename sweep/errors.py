"""Every error that users see. A message names the thing, the cause and the remedy."""


class SweepError(Exception):
    """The work failed, or a store is locked, incomplete or damaged. Commands exit with 1."""

    exit_code = 1


class InputError(SweepError, ValueError):
    """An argument, a config or a file is wrong. It is a `ValueError`; commands exit with 2."""

    exit_code = 2


class MissingExtraError(InputError):
    """An optional dependency is not installed."""

    @classmethod
    def needed_for(cls, feature: str, extra: str) -> "MissingExtraError":
        return cls(
            f"{feature} needs the '{extra}' extra. Install it with:\n  {_install_command(extra)}"
        )


class StoreError(SweepError):
    """A store cannot be read or written."""


class StoreFullError(StoreError):
    """The disk or the quota is used up."""


class IncompleteStoreError(StoreError):
    """Some chunks are not computed yet."""


class DamagedStoreError(StoreError):
    """Something that was written is missing or has changed."""


class LockedError(StoreError):
    """Another driver holds the store."""


class ClusterError(SweepError):
    """The scheduler or its workers cannot do the work."""


class CallError(SweepError):
    """A user's function failed at some point. Trying the same point again would not help."""


class UnderflowWarning(UserWarning):
    """Amplitudes were too small for the store's number type."""


def _install_command(extra: str) -> str:
    """The project is not on PyPI, so name the path or URL that it was installed from."""
    import json
    from importlib import metadata  # slow to import

    try:
        origin = json.loads(
            metadata.distribution("cutback-sweep").read_text("direct_url.json") or ""
        )
    except (metadata.PackageNotFoundError, ValueError):
        return f'pip install ".[{extra}]"   # in the checkout'
    prefix = "git+" if "vcs_info" in origin else ""
    return f'pip install "cutback-sweep[{extra}] @ {prefix}{origin["url"]}"'
