"""What the ionosphere sends back to the ground, for each sine S of the angle of incidence."""

import numpy as np

from sweep.core.arrays import ComplexArray, FloatArray
from sweep.models.field.air import Air
from sweep.models.field.ionosphere.descent import Descent
from sweep.models.field.ionosphere.interpolation import interpolated
from sweep.models.field.ionosphere.mesh import mesh
from sweep.models.field.ionosphere.plasma import Ionosphere
from sweep.models.field.matrices import diagonal, solve

# The reflection changes ever faster toward grazing incidence, and more so the higher the frequency.
_FIRST_CUTS, _FEWER_CUTS, _FEWER_BELOW = (0.6, 0.86, 0.96), (0.75, 0.95), 35e3


class Reflection:
    """Of one ionosphere at one frequency. Sines lie along a line, in rising order."""

    def __init__(self, ionosphere: Ionosphere, air: Air) -> None:
        altitudes = mesh(ionosphere, air)
        self._air, self._height = air, ionosphere.height
        self._impedance = Descent(ionosphere, air, altitudes)
        plasma, _, u = ionosphere.ratios(air.frequency, altitudes.real)
        self._turning_altitude = altitudes.real[np.argmax(plasma < 0.4 * np.abs(u))]

    def change(self, sine: ComplexArray) -> ComplexArray:
        """Z_U − Z: by how much the ionosphere changes the impedance at the ground. Any sines."""
        return diagonal(self._air.impedances(sine)[0]) - self._impedance(sine)

    def change_along(self, sine: ComplexArray, both: ComplexArray) -> ComplexArray:
        """The same along a line, given Z_U + Z_D there."""
        lit = int(np.searchsorted(sine.real, 1))
        rho = self.at_ground(sine[:lit])
        below = both[:lit] * solve(diagonal(np.ones_like(rho[0, 0])) + rho, rho)
        # Past S = 1, ρ tends to −1 whatever the ionosphere does, and so says nothing of it.
        trapped = 1 + 1.5 * self._turning_altitude / self._air.radius
        cut = int(np.searchsorted(sine[lit:].real, trapped))
        return np.concatenate([below, interpolated(self.change, sine[lit:], [cut])], axis=-1)

    def at_ground(self, sine: ComplexArray) -> ComplexArray:
        """ρ, the falling over the rising wave at the ground, for sines up to 1."""
        first = _FEWER_CUTS if self._air.frequency < _FEWER_BELOW else _FIRST_CUTS
        cuts = np.searchsorted(sine.real, first).tolist()
        return interpolated(self._without_delay, sine, cuts) / self._advance(sine)

    def at_reference_height(self, sine: FloatArray) -> ComplexArray:
        """R at h′, for real sines up to 1."""
        above, below = (self._air.falling_over_rising(sine, z) for z in (self._height, 0.0))
        return self.at_ground(sine.astype(complex)) * (above / below)

    def _without_delay(self, sine: ComplexArray) -> ComplexArray:
        rising, both = self._air.impedances(sine)
        change = diagonal(rising) - self._impedance(sine)
        return solve(diagonal(both) - change, change) * self._advance(sine)

    def _advance(self, sine: ComplexArray) -> ComplexArray:
        """Undoes most of the phase of the way up and down, which leaves a smoother function."""
        height, radius = self._turning_altitude, self._air.radius
        local = sine * (radius / (radius + height / 2))
        return np.asarray(np.exp(2j * self._air.k * height * np.sqrt(1 - local**2)))
