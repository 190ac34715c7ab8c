import math

import sweep


@sweep.model(
    axes={"bob": str, "swings": int, "length": "m", "gravity": sweep.Axis("m/s^2", default=9.81)},
    outputs={"duration": "s", "letters": ""},
)
def pendulum(bob, swings, length, gravity):
    period = 2 * math.pi * math.sqrt(length / gravity)
    return {"duration": swings * period, "letters": len(bob)}
