"""The figures of NBS Technical Note 330, redrawn."""
