"""A solver of one's own: how much a sky wave is absorbed on its way through the D region."""

import math

from scipy.integrate import quad

import sweep


@sweep.model(
    axes={
        "frequency": sweep.Axis("MHz", low=1, high=30),
        "elevation": sweep.Axis("deg", low=5, high=90),
        "height": sweep.Axis("km", low=60, high=90, description="Wait's reference height"),
        "beta": sweep.Axis("1/km", default=0.3, low=0.2, high=0.6),
    },
    outputs={"absorption": "dB"},
)
def absorption(frequency, elevation, height, beta):
    """Non-deviative absorption of one hop, up to 90 km and down again."""
    omega = 2e6 * math.pi * frequency

    def nepers_per_km(z):
        electrons = 1.43e13 * math.exp(-0.15 * height + (beta - 0.15) * (z - height))  # per m³
        collisions = 1.816e11 * math.exp(-0.15 * z)  # per second
        return 5.31e-3 * electrons * collisions / (omega**2 + collisions**2)

    vertical, _ = quad(nepers_per_km, 40, 90)
    sine = math.cos(math.radians(elevation)) * 6371 / (6371 + 75)  # of the incidence at 75 km
    return 2 * 8.686 * vertical / math.sqrt(1 - sine**2)
