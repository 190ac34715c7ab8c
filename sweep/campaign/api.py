"""TRANSITIONAL."""

from sweep.api.run import chosen_store as chosen_store
