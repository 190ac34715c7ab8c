"""Numbers in, numbers out: the cut-back factor of NBS Technical Note 330, in SI units."""
