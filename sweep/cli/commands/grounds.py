"""`sweep grounds`."""

from dataclasses import asdict

from sweep.cli.console import show, show_json
from sweep.cli.options import JsonOption


def grounds(as_json: JsonOption = False) -> None:
    """List the named grounds, with their constants and sources."""
    from sweep.models.propagation.grounds import GROUNDS

    if as_json:
        show_json({name: asdict(ground) for name, ground in GROUNDS.items()})
        return
    rows = [("name", "sigma [S/m]", "epsilon", "source")]
    rows += [(name, f"{g.sigma:g}", f"{g.epsilon:g}", g.source) for name, g in GROUNDS.items()]
    width = max(map(len, GROUNDS))
    for name, sigma, epsilon, source in rows:
        show(f"{name:<{width}}  {sigma:>11}  {epsilon:>7}  {source}")
