"""Before a run: chunk shapes, cost and disk space."""
