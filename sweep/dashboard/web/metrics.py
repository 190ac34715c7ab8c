"""The stores' statuses as Prometheus metrics."""

from collections.abc import Iterator, Sequence
from typing import get_args

from prometheus_client import generate_latest
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from sweep.dashboard.stores.watch import Snapshot
from sweep.store.status import State

CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"

# By the status's field. Prometheus keeps the suffix _total for counters.
_GAUGES = {
    "chunks_total": ("sweep_chunks", "Chunks in the sweep."),
    "chunks_done": ("sweep_chunks_done", "Chunks that are written."),
    "chunks_failed": ("sweep_chunks_failed", "Chunks that failed."),
    "points_total": ("sweep_points", "Points in the sweep."),
    "points_done": ("sweep_points_done", "Points that are written."),
    "points_failed": ("sweep_points_failed", "Written points that are NaN since a call failed."),
    "bytes_written": ("sweep_written_bytes", "Size of the written chunks."),
    "bytes_expected": ("sweep_expected_bytes", "Size of the finished store."),
    "workers": ("sweep_workers", "Workers at work."),
    "points_per_second": ("sweep_points_per_second", "Recent rate of a running sweep."),
    "seconds_left": ("sweep_remaining_seconds", "Time left at that rate."),
}
_ONLY_WHILE_RUNNING = ("points_per_second", "seconds_left")


def exposition(snapshots: Sequence[Snapshot]) -> bytes:
    return generate_latest(_Statuses(snapshots))


class _Statuses(Collector):
    def __init__(self, snapshots: Sequence[Snapshot]) -> None:
        self._snapshots = snapshots

    def collect(self) -> Iterator[GaugeMetricFamily]:
        readable = GaugeMetricFamily("sweep_readable", "1 if the store is read.", labels=["store"])
        for snapshot in self._snapshots:
            readable.add_metric([_label(snapshot.status.store)], snapshot.doubt is None)
        yield readable
        statuses = [snapshot.status for snapshot in self._snapshots if snapshot.doubt is None]
        states = GaugeMetricFamily("sweep_state", "1 for its state.", labels=["store", "state"])
        for status in statuses:
            for state in get_args(State):
                states.add_metric([_label(status.store), state], status.state == state)
        yield states
        for field, (name, meaning) in _GAUGES.items():
            gauge = GaugeMetricFamily(name, meaning, labels=["store"])
            for status in statuses:
                applies = status.state == "running" or field not in _ONLY_WHILE_RUNNING
                if applies and (value := getattr(status, field)) is not None:
                    gauge.add_metric([_label(status.store)], value)
            yield gauge


def _label(location: str) -> str:
    return location.encode(errors="backslashreplace").decode()  # a path need not be UTF-8
