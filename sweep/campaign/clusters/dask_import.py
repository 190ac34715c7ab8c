"""Importing Dask, for which every local run waits before its first chunk."""

import gc
import sys
import threading
from contextlib import ExitStack
from functools import partial
from importlib import import_module

from sweep.errors import InputError

_lock = threading.Lock()


def import_dask(package: str = "distributed", *, freeze: bool = False) -> None:
    """Meanwhile the garbage collector rests, and Dask's settings are parsed by libyaml.

    `freeze` hides all objects so far from the collector for good, so it is for our own processes.
    """
    with _lock, ExitStack() as restore:
        if package in sys.modules:
            return
        import yaml

        if gc.isenabled():
            gc.disable()
            restore.callback(gc.enable)
        if yaml.__with_libyaml__:
            restore.callback(setattr, yaml, "safe_load", yaml.safe_load)
            yaml.safe_load = partial(yaml.load, Loader=yaml.CSafeLoader)
        try:
            import_module(package)
        except ValueError as error:
            if "config file" not in str(error):
                raise
            raise InputError(f"{error}\nCorrect that file, or move it away.") from None
        if freeze:
            gc.freeze()
