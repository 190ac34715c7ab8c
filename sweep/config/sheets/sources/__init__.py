"""Each kind of table, read as a sheet of text."""
