"""Using a finished store: interpolation, tables to a tolerance, and export."""
