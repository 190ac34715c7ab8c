"""Figures 2 to 32 of NBS Technical Note 330: the sweep behind each, and the part that it shows."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Recipe:
    config: str  # the stem of a file in `config_folder()`
    variable: str
    subject: str
    select: tuple[str, ...] = ()
    logarithmic: bool = False
    limits: tuple[float, float] | None = None  # of the vertical axis
    backdrop: int | None = None  # another figure, whose curves lie under this one's in grey


def config_folder() -> Path:
    """A wheel carries the configs inside the package; a checkout has them beside it."""
    here = Path(__file__).parent
    return here / "configs" if (here / "configs").is_dir() else here.parents[1] / "configs/figures"


def _pair(config: str, subject: str, *select: str, logarithmic: bool = False) -> list[Recipe]:
    return [
        Recipe(config, "amplitude", subject, select, logarithmic),
        Recipe(config, "phase", subject, select),
    ]


def _with_close_ups(
    subject: str, *select: str, amplitudes: tuple[float, float], phases: tuple[float, float]
) -> list[Recipe]:
    amplitude, phase = _pair("integral", subject, *select, logarithmic=True)
    near = f"{subject}: before the horizon", (*select, "distance=..2150km")
    return [
        amplitude,
        Recipe("integral", "amplitude", *near, limits=amplitudes),
        phase,
        Recipe("integral", "phase", *near, limits=phases),
    ]


_BY_RESIDUES = "over land: residues on the integral (grey)"
_IN_ORDER = [
    *_pair("flat", "over land: flat earth", "ground=land"),
    *_pair("flat", "over sea: flat earth", "ground=sea"),
    *_pair("integral", "over land", "ground=land", "alpha=0.75", logarithmic=True),
    *_with_close_ups(
        "at 0.05 S/m", "sigma=0.05", "alpha=0.75", amplitudes=(1.2, 1.92), phases=(-0.3, 0.05)
    ),
    *_with_close_ups(
        "at 0.5 S/m", "sigma=0.5", "alpha=0.75", amplitudes=(1.2, 2.0), phases=(-0.15, 0.08)
    ),
    *_with_close_ups(
        "over sea", "ground=sea", "alpha=0.75", amplitudes=(1.3, 2.0), phases=(-0.06, 0.08)
    ),
    *_with_close_ups(
        "over sea at α = 0.85",
        "ground=sea",
        "alpha=0.85",
        amplitudes=(1.3, 2.0),
        phases=(-0.06, 0.08),
    ),
    Recipe("residue", "amplitude", _BY_RESIDUES, logarithmic=True, backdrop=6),
    Recipe("residue", "phase", _BY_RESIDUES, backdrop=7),
    Recipe("models", "amplitude", "of the three models"),
    Recipe("models", "phase", "of the three models: enlarged", limits=(-0.14, 0.06)),
    Recipe("models", "phase", "of the three models"),
    *_pair("frequency-integral", "against frequency: the integral"),
    *_pair("frequency-flat", "against frequency: flat earth"),
]
FIGURES = dict(enumerate(_IN_ORDER, start=2))
