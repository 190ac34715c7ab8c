"""What can be swept. Each module or folder here that defines `MODEL` is a built-in model."""
