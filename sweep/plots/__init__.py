"""Pictures of a store, and the figures of the note."""
