from tests.lookup.stores import flat, make_store  # noqa: F401
