"""The outputs, from the ground wave and the sky waves. Nothing here checks its input."""

import math
from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from sweep.core.arrays import DECIBELS_PER_NEPER, ComplexArray, FloatArray, aligned
from sweep.core.solver import Inputs, Options
from sweep.models.field.geometry import log_spreading, ray, wavenumber
from sweep.models.field.ground_wave import log_ground_wave
from sweep.models.field.paths import Paths, SkyWave
from sweep.models.field.terms import ALL_HOPS, hop_of, hops_needed, term_of
from sweep.models.propagation.kernel.blas import one_blas_thread
from sweep.models.propagation.kernel.results import decibels_over

_MICROVOLTS_AT_ONE_WATT = 300e6 / math.sqrt(1e3)


def evaluate(inputs: Inputs, options: Options, outputs: Sequence[str]) -> dict[str, FloatArray]:
    terms = Terms(inputs, options)
    terms.compute(hops_needed(outputs))
    values = {}
    for i, name in enumerate(outputs):
        values[name] = terms.output(name)
        terms.keep_only(hops_needed(outputs[i + 1 :]))
    return values


class Terms:
    """The terms at some points, each computed when it is first needed."""

    def __init__(self, inputs: Inputs, options: Options) -> None:
        given = {"power": np.asarray(options.get("power"))} | dict(inputs)
        self.shape, arrays = aligned(*given.values())
        self._at, self._options = dict(zip(given, arrays, strict=True)), options
        self._sky: dict[int, SkyWave] = {}
        self._ground: dict[str, FloatArray] = {}

    def output(self, name: str) -> FloatArray:
        """The caller's own array, in the broadcast shape; read-only where it repeats values."""
        if 0 in self.shape:
            return np.empty(self.shape)
        term, form = term_of(name)
        if form == "delay":
            values = self._delay(term)
        elif term == "ground_wave":
            values = self._ground_wave(form)
            del self._ground[form]  # computing it again costs no more than a copy would
        else:
            ratio = self.ratio(term)
            values = np.angle(ratio) if form == "phase" else np.log(np.abs(ratio))
        if form == "db":
            values = decibels_over(values, self.reference_db)
        if values.size == math.prod(self.shape):
            return values.reshape(self.shape)
        return np.broadcast_to(values, self.shape)

    def ratio(self, term: str) -> ComplexArray:
        """E/E_ref without the spreading G, unbroadcast; NaN where it is too weak to be resolved."""
        if term == "ground_wave":
            return self._ground_ratio
        hop = hop_of(term)
        self.compute([hop])
        ratio, resolved = self._sky[hop]
        if term == "field":
            return self._total
        return self._paths.at_points(np.where(resolved, ratio, np.nan))

    def compute(self, hops: Iterable[int]) -> None:
        """Hops computed together share the work of the ionosphere."""
        missing = sorted(set(hops) - set(self._sky))
        if not missing or 0 in self.shape:
            return
        radius = self._options["earth_radius"]
        # Imported here: the ground wave alone needs neither Numba nor SciPy.
        with one_blas_thread(), np.errstate(under="ignore"):
            if self._options["method"] == "ray":
                from sweep.models.field.ray import ray_hops

                self._sky |= ray_hops(self._paths, missing, self._options["hops"], radius)
            else:
                from sweep.models.field.wave.integral import wave_hops

                self._sky |= wave_hops(self._paths, missing, radius)

    def keep_only(self, hops: Iterable[int]) -> None:
        self._sky = {hop: self._sky[hop] for hop in hops if hop in self._sky}

    @cached_property
    def reference_db(self) -> FloatArray:
        """The level of G·E_ref, in dB(µV/m)."""
        distance = self._at["distance"]
        at_one_watt = np.log(_MICROVOLTS_AT_ONE_WATT / distance)
        spreading = log_spreading(distance, self._options["earth_radius"])
        nepers = at_one_watt + spreading + np.log(self._at["power"]) / 2
        return np.asarray(nepers * DECIBELS_PER_NEPER)

    @cached_property
    def _paths(self) -> Paths:
        return Paths(self._at)

    def _ground_wave(self, form: str) -> FloatArray:
        """ln|W| for the form "db", and arg W for "phase"."""
        if form not in self._ground:
            names = "sigma", "epsilon", "alpha", "frequency", "distance"
            sigma, epsilon, alpha, frequency, distance = (self._at[name] for name in names)
            radius = self._options["earth_radius"]
            logs = log_ground_wave(sigma, epsilon, alpha, frequency, distance, radius)
            self._ground = dict(zip(("db", "phase"), logs, strict=True))
        return self._ground[form]

    @cached_property
    def _ground_ratio(self) -> ComplexArray:
        return np.exp(self._ground_wave("db") + 1j * self._ground_wave("phase"))

    @cached_property
    def _total(self) -> ComplexArray:
        return np.asarray(self._ground_ratio + self._paths.at_points(self._sky[ALL_HOPS].ratio))

    def _delay(self, term: str) -> FloatArray:
        at = self._at
        if term == "ground_wave":
            return np.asarray(self._ground_wave("phase") * (-1 / (2 * np.pi * at["frequency"])))
        radius = self._options["earth_radius"] / at["alpha"]
        detour = ray(hop_of(term), radius, at["height"], at["distance"]).detour
        return np.asarray(detour * (wavenumber(1.0) / (2 * np.pi)))
