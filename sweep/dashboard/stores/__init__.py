"""The stores on show: finding them, keeping them open, and reading them cheaply."""
