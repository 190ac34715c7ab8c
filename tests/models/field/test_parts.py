"""Each stage of the method `wave` beside a slow, independent one."""

import numpy as np
import pytest
from flint import acb, ctx

import sweep
from sweep.models.field.air import Air
from sweep.models.field.ionosphere.plasma import Ionosphere
from sweep.models.field.ionosphere.reflection import Reflection
from sweep.models.field.wave.contour import contour
from sweep.models.field.wave.hankel import hankel_blocks
from tests.models.field import brute_force
from tests.models.field.samples import HOPS, assert_accurate, phasors, physical_curve

RADIUS = 6367e3


def parts_of(curve):
    ionosphere = Ionosphere(*(curve[name] for name in Ionosphere._fields))
    return ionosphere, Air(curve["frequency"], RADIUS / curve["alpha"])


@pytest.mark.parametrize(("frequency", "period"), [(10e3, 3e6), (24e3, 15e6), (300e3, 30e6)])
def test_the_hankel_matrix_is_scipys(frequency, period):
    air, distance = Air(frequency, RADIUS), np.geomspace(1e3, period / 3, 20)
    nodes = contour(air, 55e3, period)
    found = np.concatenate([b.copy() for _, b in hankel_blocks(air.k, nodes, distance, 37)])
    exact = brute_force.hankel(air.k * np.outer(nodes.sine, distance)) * np.exp(
        1j * air.k * distance
    )
    np.testing.assert_allclose(found / distance, exact, rtol=3e-9, atol=1e-11)


@pytest.mark.parametrize("sine", [0.3, 0.9, 0.97 + 0.002j, 0.9999, 1.0, 1.02 + 0.002j, 1.1 + 1e-4j])
def test_the_rising_wave_is_the_exact_spherical_one(sine):
    """√r·H_ν(kr) solves the air's equation exactly, with ν² = (k·a·S)² + ¼."""
    air = Air(10e3, RADIUS)
    with ctx.workprec(4000):
        size = acb(air.k * RADIUS)
        order = ((size * acb(sine)) ** 2 + 0.25).sqrt()
        wave, lower = (size.bessel_j(n) - 1j * size.bessel_y(n) for n in (order, order - 1))
        exact = complex(1j * (lower / wave + (0.5 - order) / size))
    assert abs(air.impedances(np.array([sine], complex))[0][0] - exact) < 1e-6


def reflection_error(curve, sine):
    """Of ρ, relative to its largest entry, with a floor of 1e-4."""
    ionosphere, air = parts_of(curve)
    rising, both = (np.eye(2) * z[:, None, None] for z in air.impedances(sine + 0j))
    z = np.moveaxis(brute_force.impedance(ionosphere, air.frequency, air.radius, sine), -1, 0)
    exact = np.linalg.solve(z + both - rising, rising - z)
    found = np.moveaxis(Reflection(ionosphere, air).at_ground(sine + 0j), -1, 0)
    size = np.abs(exact).max(axis=(1, 2))
    return (np.abs(found - exact).max(axis=(1, 2)) / (size + 1e-4)).max()


@pytest.mark.parametrize("seed", range(3))
def test_the_reflection_is_the_riccati_equations(seed):
    curve = physical_curve(np.random.default_rng(seed), frequency=(10e3, 60e3))
    assert reflection_error(curve, np.array([0.1, 0.7, 0.95, 0.999])) < 1e-3, curve


def by_gauss_rule(curve, distance, hops):
    """The sky waves in µV/m. Only the impedances, at every node, are the solver's."""
    ionosphere, air = parts_of(curve)
    sine, weight = brute_force.contour(air.k, air.radius, ionosphere.height, distance.max())
    impedances = air.impedances(sine)
    z = np.eye(2)[..., None] * impedances[0] - Reflection(ionosphere, air).change(sine)
    loss = curve["sigma"] * 4e-7 * np.pi * 299_792_458**2 / (2 * np.pi * air.frequency)
    n2 = (curve["epsilon"] - 1j * loss) / brute_force.AIR_INDEX**2
    ratios = brute_force.sky_waves(air.k, sine, weight, impedances, z, n2, distance, len(hops))
    angle = distance / RADIUS
    fields = ratios * 300e6 / distance * np.sqrt(angle / np.sin(angle))
    return dict(zip(("sky_wave", *hops), fields, strict=True))


@pytest.mark.parametrize("seed", range(4))
def test_the_integral_is_gauss_rules(seed):
    rng = np.random.default_rng(seed)
    curve = physical_curve(rng, frequency=(10e3, 50e3))
    distance = np.geomspace(1e3, rng.choice([300e3, 3000e3, 10_000e3]), 12)
    expected = by_gauss_rule(curve, distance, HOPS)
    found = phasors(sweep.field(**curve, distance=distance), ("ground_wave", *expected))
    assert_accurate(found, found | expected, share=0.3)
