"""How large the input may be. docs/config.md and docs/cases.md state the same numbers."""

MAX_CONFIG_BYTES = 8 * 2**20
MAX_NESTING = 32
MAX_ALIAS_VALUES = 100_000  # what all the aliases of a YAML file may expand to
MAX_AXIS_LENGTH = 10_000_000
MAX_SAMPLE_VALUES = 100_000_000  # its points times its axes
MAX_CSV_BYTES = 2**30
MAX_CSV_ROWS = 5_000_000
MAX_CSV_COLUMNS = 1000
MAX_CSV_CELLS = 100_000_000
