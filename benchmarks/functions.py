"""Users' functions: what a point costs beside a loop and two peers, and how busy workers are.

Each contender is a fresh process on one worker, timed from start to end, with its results on a RAM
disk. The peers run on fewer points, since they hold them all in memory; the same run on 4 points
is subtracted from theirs, and nothing from ours.
"""

import itertools
import sys
import time

import numpy as np

import sweep
from benchmarks.support import harness

SHAPES = {"two axes": (10_000, 1000), "four axes": (100, 100, 100, 10)}
PEER_POINTS = {"xyzpy": 1_000_000, "pipefunc": 100_000}
PAUSE, SLOW_POINTS = 0.05, 1000


def two(a, b):
    return a * b


def four(a, b, c, d):
    return a * b + c * d


two_model = sweep.model(axes=dict.fromkeys("ab", ""), outputs={"y": ""})(two)
four_model = sweep.model(axes=dict.fromkeys("abcd", ""), outputs={"y": ""})(four)


@sweep.model(axes={"a": ""}, outputs={"y": ""})
def sleeping(a):
    time.sleep(PAUSE)
    return a


@sweep.model(axes={"a": ""}, outputs={"y": ""})
def spinning(a):
    """Holds the interpreter's lock for as much processor time."""
    end = time.thread_time() + PAUSE
    while time.thread_time() < end:
        pass
    return a


def contend(who, shape):
    function = two if len(shape) == 2 else four
    axes = {name: np.linspace(1, 2, n).tolist() for name, n in zip("abcd", shape, strict=False)}
    if who == "loop":
        np.array([function(*point) for point in itertools.product(*axes.values())])
    elif who == "xyzpy":
        import xyzpy

        xyzpy.combo_runner_to_ds(function, axes, var_names=["y"], verbosity=0)
    else:
        from pipefunc import PipeFunc, Pipeline

        indices = dict(zip(axes, "ijkl", strict=False))
        left = ", ".join(f"{name}[{i}]" for name, i in indices.items())
        mapspec = f"{left} -> y[{', '.join(indices.values())}]"
        Pipeline([PipeFunc(function, "y", mapspec=mapspec)]).map(
            axes, parallel=False, storage="dict", show_progress=False
        )


def contender(who, shape):
    command = [sys.executable, "-m", "benchmarks.functions", who, *map(str, shape)]
    return lambda: harness.seconds(command)


def ours(store, model, shape, workers):
    axes = {name: {"start": 1, "stop": 2, "num": n} for name, n in zip("abcd", shape, strict=False)}
    command = harness.run_command(store, {"axes": axes}, workers)
    return harness.fresh(store, [*command, "--model", f"benchmarks.functions:{model}"])


def main():
    with harness.scratch() as folder:
        store = folder / "out.zarr"
        for name, shape in SHAPES.items():
            points = int(np.prod(shape))
            trials = {
                "loop": contender("loop", shape),
                "sweep": ours(store, f"{name.split()[0]}_model", shape, 1),
            }
            for peer, fewer in PEER_POINTS.items():
                trials[peer] = contender(peer, (shape[0] * fewer // points, *shape[1:]))
                trials[f"{peer} idle"] = contender(peer, (2, 2, 1, 1)[: len(shape)])
            found = harness.in_turns(trials, repeats=1)
            loop = found["loop"] / points
            peers = ", ".join(
                f"{peer} {((found[peer] - found[f'{peer} idle']) / fewer - loop) * 1e6:.1f}"
                for peer, fewer in PEER_POINTS.items()
            )
            added = (found["sweep"] / points - loop) * 1e6
            harness.row(f"µs a point over a plain loop, {name}", added, most=2, note=peers)
        for model in ("sleeping", "spinning"):
            taken = ours(store, model, (SLOW_POINTS,), 2)()
            share = PAUSE * SLOW_POINTS / 2 / taken
            harness.row(
                f"share of two workers' ideal rate, {model}",
                share,
                least=0.9,
                note=f"{taken:.1f} s",
            )


if __name__ == "__main__":
    contend(sys.argv[1], tuple(map(int, sys.argv[2:]))) if sys.argv[1:] else main()
