"""The total field: the ground wave plus the sky waves, the note's equations (2) and (3)."""

from sweep.models.field.model import MODEL

__all__ = ["MODEL"]
