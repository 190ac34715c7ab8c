"""What plots, the dashboard and exports share: selections, labels and scales."""
