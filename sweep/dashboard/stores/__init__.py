"""The stores that are served: finding them, keeping them open, and reading them cheaply."""
