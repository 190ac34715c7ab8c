"""What the model `field` declares."""

from dataclasses import replace

from sweep.core.arrays import DECIBELS_PER_NEPER
from sweep.core.model import Model
from sweep.core.quantities import Axis, Group, Output
from sweep.models.field.solver import FieldSolver
from sweep.models.field.terms import GROUND_WAVE_ERROR, HOPS, MAX_HOP, OWN_ERROR, SUMMED_HOPS
from sweep.models.propagation import axes

# Raise this when a change moves any value by more than the stated accuracy.
VERSION = 1

_POWER = Axis(
    "W",
    default=1e3,
    low=1e-12,
    high=1e9,
    needs_unit=True,
    shown_in=("kW", 1e3),
    logarithmic=True,
    aliases=("radiated_power", "tx_power", "pwr"),
    description="radiated power",
    label="Radiated power P",
)


def _term(name: str, what: str, label: str) -> dict[str, Output]:
    """The descriptions are part of the stored format."""
    continuous = name == "ground_wave"
    tolerance = 2 * (GROUND_WAVE_ERROR if continuous else OWN_ERROR)
    outputs = {
        f"{name}_db": Output(
            "dB(µV/m)",
            kind="decibels",
            tolerance=tolerance * DECIBELS_PER_NEPER,
            term=name,
            description=f"strength of {what}",
            label=label,
        ),
        f"{name}_phase": Output(
            "rad",
            kind="phase" if continuous else "wrapped_phase",
            tolerance=tolerance,
            term=name,
            description=f"phase of {what}",
            label=f"{label} phase",
        ),
    }
    if name not in ("field", "sky_wave"):
        outputs[f"{name}_delay"] = Output(
            "s", description=f"delay of {what}", label=f"{label} delay"
        )
    return outputs


def _outputs() -> dict[str, Output]:
    outputs = {
        **_term("field", "the total field", "Total field"),
        **_term("ground_wave", "the ground wave", "Ground wave"),
        **_term("sky_wave", "the sum of the hops", "Sky wave"),
    }
    for j, name in enumerate(HOPS, 1):
        outputs |= _term(name, f"hop {j}", f"Hop {j}")
    return outputs


MODEL = Model(
    name="field",
    version=VERSION,
    title="Field strength: ground wave plus sky waves",
    references="NBS Technical Note 330 (Hyovalti, 1965), equations 2 and 3",
    axes={
        "sigma": axes.SIGMA,
        "epsilon": replace(axes.EPSILON, aliases=(*axes.EPSILON.aliases, "epsr")),
        "alpha": replace(axes.ALPHA, low=0.5, high=1.25),
        "height": replace(
            axes.HEIGHT,
            low=55e3,
            high=95e3,
            aliases=(*axes.HEIGHT.aliases, "h_prime", "reference_height"),
            description="reference height of the ionosphere",
            label="Reference height h′",
        ),
        "beta": Axis(
            "1/m",
            low=0.25e-3,
            high=1e-3,
            needs_unit=True,
            shown_in=("/km", 1e-3),
            aliases=("β", "sharpness"),
            description="sharpness of the ionosphere",
            label="Sharpness β",
            typical=0.3e-3,
        ),
        "magnetic_field": Axis(
            "T",
            default=0.0,
            low=0.0,
            high=70e-6,
            shown_in=("µT", 1e-6),
            aliases=("bfield", "b_field", "b_mag", "magfld", "geomagnetic_field"),
            lookalikes=("B", "B0", "bmag"),
            description="strength of the earth's magnetic field",
            label="Magnetic field B",
        ),
        "dip": Axis(
            "degree",
            default=60.0,
            low=-90.0,
            high=90.0,
            aliases=("inclination", "dip_angle", "magnetic_dip", "b_dip"),
            description="dip of the magnetic field, positive downward",
            label="Dip",
        ),
        "azimuth": Axis(
            "degree",
            default=90.0,
            aliases=("azim", "magnetic_azimuth", "b_az"),
            lookalikes=("bearing", "heading", "az", "course"),
            description="azimuth of the path, east of magnetic north",
            label="Magnetic azimuth",
        ),
        "power": _POWER,
        "frequency": replace(axes.FREQUENCY, low=10e3, high=300e3),
        "distance": replace(
            axes.DISTANCE, low=1e3, high=10_000e3, aliases=(*axes.DISTANCE.aliases, "range")
        ),
    },
    options={
        "method": Axis(
            default="wave",
            choices=("wave", "ray"),
            description="how the sky waves are computed",
            label="Method",
        ),
        "hops": Axis(
            type=int,
            default=SUMMED_HOPS,
            low=1,
            high=MAX_HOP,
            description="hops that the method ray adds up",
            label="Hops",
        ),
        "power": _POWER,
        "earth_radius": axes.EARTH_RADIUS,
    },
    groups={
        "ground": axes.GROUND,
        "ionosphere": Group(
            {"height": "height", "beta": "beta"},
            {"day": (74e3, 0.3e-3), "night": (85e3, 0.5e-3)},
            aliases=("ionospheres",),
            description="ionosphere",
        ),
    },
    geodesic="distance",
    outputs=_outputs(),
    default_outputs=("field_db", "field_phase"),
    solver=FieldSolver(axes.ALTERNATIVES),
)
