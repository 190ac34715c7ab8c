"""The few ideas that everything shares: a model, a spec, arrays and numbers as text."""
