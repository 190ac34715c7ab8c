"""The method `wave`: the sky waves as an integral over the sine of the angle of incidence."""
