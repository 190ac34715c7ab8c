"""The field beside outside values. NTIA's LFMF is in ground_wave/.

field.csv holds random paths for 1 kW, by brute-force integration of the formulas in docs/field.md.
Terms 60 dB below the strongest are blank.

lwpc.csv holds the total field by the US Navy's Long Wavelength Propagation Capability 2.1, a mode
code, with its mode search widened and its tolerances tightened.
"""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import sweep
from tests.models.field.samples import DOMAIN, TERMS, assert_accurate, phasor, phasors

INPUTS = [*DOMAIN, "distance"]
BRUTE_FORCE = pd.read_csv(Path(__file__).with_name("field.csv"))
LWPC = pd.read_csv(Path(__file__).with_name("lwpc.csv")).assign(alpha=1.0)


def field_at(rows, **solver):
    return sweep.field(**{name: rows[name].to_numpy() for name in INPUTS}, **solver)


def test_wave_gives_the_brute_force_terms():
    found, expected = phasors(field_at(BRUTE_FORCE)), phasors(BRUTE_FORCE)
    assert_accurate(found, expected, share=0.1)
    for term in TERMS:
        assert np.isfinite(found[term][np.isfinite(expected[term])]).all(), term


def test_ray_gives_the_brute_force_hops():
    hops = "hop1", "hop2"
    expected = {h: phasor(BRUTE_FORCE[f"ray_{h}_db"], BRUTE_FORCE[f"ray_{h}_phase"]) for h in hops}
    found = phasors(field_at(BRUTE_FORCE, method="ray"), hops)
    assert_accurate(found, phasors(BRUTE_FORCE) | expected, share=0.3)
    for hop in hops:
        assert np.isfinite(found[hop][np.isfinite(expected[hop])]).all(), hop


@pytest.mark.parametrize("path", LWPC.path.unique())
def test_the_total_follows_lwpc(path):
    rows = LWPC[LWPC.path == path]
    found, kilohertz = field_at(rows, earth_radius=6369e3), rows.frequency.iloc[0] / 1e3
    difference = np.abs(found.field_db - rows.field_db)
    assert difference.median() <= (0.305 if kilohertz <= 60 else 0.75)
    assert difference.max() < 2.5  # in a null
    turn = np.angle(np.exp(1j * (found.field_phase - rows.field_phase)), deg=True)
    assert np.median(np.abs(turn) / (kilohertz * rows.distance / 1e6)) < 0.09
