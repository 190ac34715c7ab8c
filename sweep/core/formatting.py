"""Numbers as people read them."""

from sweep.core.quantities import Axis, Value


def shown_unit(axis: Axis) -> tuple[str, float]:
    """The unit in which an axis is shown, and its size in the declared unit."""
    return axis.shown_in or (axis.unit, 1.0)


def shown_value(axis: Axis, value: Value, digits: int = 6) -> str:
    if axis.type is str:
        return str(value)
    unit, size = shown_unit(axis)
    number = f"{value}" if axis.type is int and size == 1 else f"{float(value) / size:.{digits}g}"
    return f"{number} {unit}".rstrip()


def shown_span(axis: Axis, low: Value, high: Value) -> str:
    if low == high:
        return shown_value(axis, low)
    first = shown_value(axis, low).removesuffix(shown_unit(axis)[0]).rstrip()
    return f"{first} to {shown_value(axis, high)}"


def byte_size(count: float) -> str:
    return _scaled(count, (" B", " kB", " MB", " GB", " TB", " PB"))


def rate(points_per_second: float) -> str:
    return _scaled(points_per_second, ("", " thousand", " million", " billion")) + " points/s"


def duration(seconds: float, *, precise: bool = False) -> str:
    if precise and seconds < 0.9995:
        return _scaled(seconds * 1e9, (" ns", " µs", " ms"))
    if seconds < 9.95:
        return f"{seconds:.1f} s"
    minutes, seconds = divmod(round(seconds), 60)
    hours, minutes = divmod(minutes, 60)
    days, hours = divmod(hours, 24)
    if days:
        return f"{days:,} d {hours} h"
    if hours:
        return f"{hours} h {minutes} min"
    return f"{minutes} min {seconds} s" if minutes else f"{seconds} s"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _scaled(value: float, suffixes: tuple[str, ...]) -> str:
    power = 0
    while value >= 999.5 and power < len(suffixes) - 1:
        value, power = value / 1000, power + 1
    return f"{value:.3g}{suffixes[power]}"
