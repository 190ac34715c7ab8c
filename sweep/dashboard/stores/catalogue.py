"""The stores that are served: those that were named, and those in the folders that were named."""

from collections.abc import Sequence
from concurrent import futures
from contextlib import suppress

from sweep.dashboard.stores.background import Recurring
from sweep.dashboard.stores.watch import Watch
from sweep.errors import StoreError, SweepError
from sweep.store.backends.backend import Backend
from sweep.store.backends.location import Location, folder_of, open_backend
from sweep.store.reader import is_sweep_store, no_store

_RESCAN_SECONDS = 5.0
_PATIENCE_SECONDS = 0.5


class Folder:
    """A folder, or a prefix in a bucket, in which stores come and go."""

    def __init__(self, backend: Backend) -> None:
        self._backend = backend
        self.watches: dict[str, Watch] = {}
        self.scan = Recurring(self._scan, _RESCAN_SECONDS).latest

    def _scan(self) -> None:
        if is_sweep_store(self._backend):  # a run has begun in what was an empty folder
            self.watches = {"": self.watches.get("") or Watch(self._backend)}
            return
        found = {}
        for name in sorted(self._backend.top_level()):
            with suppress(SweepError):  # such as somebody else's folder
                if name in self.watches:
                    found[name] = self.watches[name]
                elif is_sweep_store(child := open_backend(f"{self._backend.location}/{name}")):
                    found[name] = Watch(child)
        self.watches = found


class Catalogue:
    def __init__(self, stores: Sequence[Backend], folders: Sequence[Backend] = ()) -> None:
        self._named = [Watch(backend) for backend in stores]
        self._folders = [Folder(backend) for backend in folders]

    @classmethod
    def of(cls, locations: Sequence[Location]) -> "Catalogue":
        """Tell stores from folders of stores, and refuse what is neither."""
        stores, folders = [], []
        for location in locations:
            backend = open_backend(location)
            if is_sweep_store(backend):
                stores.append(backend)
            elif _may_hold_stores(backend):
                folders.append(backend)
            else:
                raise no_store(backend)
        catalogue = cls(stores, folders)
        for folder in catalogue._folders:
            with suppress(StoreError):
                folder.scan().result()
        return catalogue

    def watches(self) -> list[Watch]:
        futures.wait([folder.scan() for folder in self._folders], _PATIENCE_SECONDS)
        return list(self._known().values())

    def find(self, key: str) -> Watch | None:
        return self._known().get(key)

    def forget(self) -> None:
        """Make the next look at each store a fresh one."""
        for watch in self._known().values():
            watch.looks.expire()

    def _known(self) -> dict[str, Watch]:
        found = [watch for folder in self._folders for watch in folder.watches.values()]
        return {watch.key: watch for watch in (*self._named, *found)}


def _may_hold_stores(backend: Backend) -> bool:
    names = set(backend.top_level())
    folder = folder_of(backend.location)
    return "zarr.json" not in names and (folder.is_dir() if folder else bool(names))
