"""`sweep table`."""

import shlex
import time
from dataclasses import asdict

from sweep.cli import options
from sweep.cli.console import say, show_fields, show_json


def table(
    config: options.ConfigArgument,
    store: options.StoreOption = None,
    overrides: options.SetOption = None,
    overwrite: options.OverwriteOption = False,
    workers: options.WorkersOption = None,
    cluster: options.ClusterOption = None,
    scheduler: options.SchedulerOption = None,
    as_json: options.JsonOption = False,
) -> None:
    """Build a lookup table of the cut-back factor to a tolerance, or resume it."""
    from sweep.api.run import chosen_cluster, chosen_store
    from sweep.campaign.driver import run_sweep
    from sweep.cli.driving import driving, resume_command
    from sweep.config.load import load_table_config
    from sweep.core.formatting import byte_size, counted
    from sweep.store.reader import Store
    from sweep.tables.build import check_table, spec_for

    started = time.monotonic()
    request = load_table_config(config, overrides or ())
    location = chosen_store(store, request.store)
    place = chosen_cluster(workers, cluster, scheduler)
    with driving() as observer:
        spec = spec_for(request, location, overwrite)
        summary = run_sweep(
            spec,
            location,
            place,
            observer,
            command=resume_command(),
            overwrite=overwrite,
            table_check=check_table,
        )
    check = Store.open(location).record.table_check or {}
    if as_json:
        facts = {"seconds": time.monotonic() - started, "layout": request.layout}
        show_json({**asdict(summary), **facts, "shape": spec.sizes, **check})
        return
    shape = " × ".join(f"{size:,} {name}" for name, size in spec.sizes.items())
    show_fields(
        [
            ("store", str(location)),
            ("layout", f"{request.layout}, for {check['interpolation']} interpolation"),
            ("nodes", shape),
            ("size", f"{counted(summary.points, 'point')}, {byte_size(summary.bytes)}"),
            ("tolerance", f"{request.tolerance_db:g} dB, {request.tolerance_rad:g} rad"),
            ("worst error", f"{check['max_error_db']:.3g} dB, {check['max_error_rad']:.3g} rad"),
            ("checked at", counted(check["points_checked"], "point")),
        ]
    )
    say(
        "Next:\n"
        f"  sweep lookup {shlex.quote(str(location))} points.csv\n"
        f"  in Python: sweep.Lookup({str(location)!r})"
    )
