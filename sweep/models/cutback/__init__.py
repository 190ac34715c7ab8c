"""The cut-back factor of NBS Technical Note 330."""

from sweep.models.cutback.model import MODEL

__all__ = ["MODEL"]
