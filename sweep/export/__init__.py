"""A store as a netCDF or CSV file."""
