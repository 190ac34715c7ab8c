"""`sweep table`: choose the nodes, run them as a sweep, and check what was stored."""

from typing import Any

from sweep.config.load import TableConfig
from sweep.core.spec import Spec
from sweep.errors import InputError, SweepError
from sweep.lookup.reduced import ReducedSpline, is_reduced
from sweep.lookup.stored_nodes import StoredNodes
from sweep.store.backends.location import Location, open_backend
from sweep.store.lifecycle import refuse_foreign
from sweep.store.reader import Store, find_record
from sweep.tables.design import design_table
from sweep.tables.error_search import ErrorSearch, multilinear_readers
from sweep.tables.request import check_request, point_text, table_spec

_RANDOM_POINTS = 100_000
_EDGE_POINTS = 20_000
_CLIMB_STARTS = 20_000


def spec_for(config: TableConfig, location: Location, overwrite: bool) -> Spec:
    """A table that was begun keeps its nodes, also under a release that would choose others."""
    check_request(config)
    backend = open_backend(location)
    refuse_foreign(backend)
    record = None if overwrite else find_record(backend)
    if record is None:
        return design_table(config)
    if not record.spec.table:
        raise InputError(
            f"{backend.location} holds a sweep, not a table. The store is untouched. Choose "
            "another with --store, or replace it with --overwrite."
        )
    if record.spec.table["layout"] != config.layout:
        return design_table(config)
    # If the request differs, the driver refuses it and says in what.
    return table_spec(config, record.spec.axes)


def check_table(store: Store) -> dict[str, Any]:
    """Compare the stored table with the solver, at points that the design never saw."""
    spec = store.spec
    assert spec.table is not None
    # New for each store, but the same at a rerun: a table that missed cannot pass by luck.
    seed = int(store.record.store_id[:12], 16)
    if is_reduced(spec):
        search = ErrorSearch(spec, [ReducedSpline.of_store(store)], seed)
    else:
        search = ErrorSearch(spec, multilinear_readers(spec, StoredNodes(store)), seed)
    search.sample(_RANDOM_POINTS, _EDGE_POINTS)
    search.climb(_CLIMB_STARTS)
    error_db, error_rad = search.worst.tolist()
    if search.worst_share > 1:
        where = point_text(search.worst_point)
        raise SweepError(
            f"The table misses its tolerance of {spec.table['tolerance_db']:g} dB and "
            f"{spec.table['tolerance_rad']:g} rad: its errors reach {error_db:.3g} dB and "
            f"{error_rad:.3g} rad, worst at {where}. Lookups will refuse {store.location}. "
            "Build it again with --overwrite and a tighter tolerance or narrower ranges."
        )
    return {
        "interpolation": "cubic" if is_reduced(spec) else "linear",
        "tolerance_db": spec.table["tolerance_db"],
        "tolerance_rad": spec.table["tolerance_rad"],
        "max_error_db": error_db,
        "max_error_rad": error_rad,
        "worst_point": search.worst_point,
        "points_checked": search.count,
        "random_points": _RANDOM_POINTS,
        "edge_points": _EDGE_POINTS,
        "seed": seed,
    }
