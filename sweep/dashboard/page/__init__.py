"""The JSON behind each card of a store's page."""
