"""Case lists and files of points."""
