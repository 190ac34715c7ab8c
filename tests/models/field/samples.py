"""Random paths, and errors in units of the accuracy that docs/field.md states."""

import numpy as np

HOPS = tuple(f"hop{j}" for j in range(1, 10))
TERMS = ("field", "ground_wave", "sky_wave", *HOPS[:3])
DAY = {"height": 74e3, "beta": 0.3e-3}
NIGHT = {"height": 85e3, "beta": 0.5e-3}
LAND = {"sigma": 5e-3, "epsilon": 15, "alpha": 1}
SEA = {"sigma": 5, "epsilon": 80, "alpha": 1}

DOMAIN = {
    "sigma": (1e-6, 1e8),
    "epsilon": (1, 1e4),
    "alpha": (0.5, 1.25),
    "height": (55e3, 95e3),
    "beta": (0.25e-3, 1e-3),
    "frequency": (10e3, 300e3),
    "magnetic_field": (0, 70e-6),
    "dip": (-90, 90),
    "azimuth": (0, 360),
}
_LOGARITHMIC = ("sigma", "epsilon", "frequency")


def random_curve(rng, at_ends=0.3, **ranges):
    """Every input but the distance. Each lies at an end of its range with the chance `at_ends`."""
    curve = {}
    for name, (low, high) in (DOMAIN | ranges).items():
        if rng.random() < at_ends:
            curve[name] = float(rng.choice([low, high]))
        elif name in _LOGARITHMIC:
            top = min(high, {"sigma": 10, "epsilon": 100}.get(name, high))  # natural grounds
            curve[name] = float(np.exp(rng.uniform(np.log(low), np.log(top))))
        else:
            curve[name] = rng.uniform(low, high)
    return curve


def is_physical(curve):
    """Whether the plasma frequency has reached the wave's at 110 km."""
    height, beta = curve["height"] / 1e3, curve["beta"] * 1e3
    density = 1.43e13 * np.exp(-0.15 * height + (beta - 0.15) * (110 - height))
    return 8.9787 * np.sqrt(density) > curve["frequency"]


def physical_curve(rng, **settings):
    while not is_physical(curve := random_curve(rng, **settings)):
        pass
    return curve


def phasor(level, phase):
    return 10 ** (np.asarray(level) / 20) * np.exp(1j * np.asarray(phase))


def phasors(result, terms=TERMS):
    """Complex fields in µV/m, from `sweep.field` or a store."""
    return {t: phasor(getattr(result, f"{t}_db"), getattr(result, f"{t}_phase")) for t in terms}


def errors(found, expected):
    """By term, the worst error over the allowed one. A NaN that was found counts as zero field."""
    strongest = np.fmax.reduce([np.abs(v) for term, v in expected.items() if term != "field"])
    worst = {}
    for term, values in found.items():
        allowed = 5e-3 * np.abs(expected[term]) + 1e-3 * strongest
        error = np.abs(np.nan_to_num(values) - expected[term]) / allowed
        worst[term] = float(np.nanmax(np.where(strongest > 0.01, error, 0), initial=0))
    return worst


def assert_accurate(found, expected, share=1.0):
    worst = errors(found, expected)
    assert max(worst.values()) <= share, worst
