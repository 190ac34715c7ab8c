from tests.lookup.stores import (  # noqa: F401
    cases,
    flat,
    grounds,
    make_store,
    scratch_copy,
    six_axes,
    swing,
)
