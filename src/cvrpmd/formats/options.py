"""What a reader may be told, and how much it will read. The limit on nodes is in ``metric``."""

DISTANCE_RULES = ("exact", "nearest", "up", "down", "one-decimal")
"""Ways to round a file's distances. Halves round up; ``one-decimal`` cuts off after one place."""

SYMMETRIZE_RULES = ("mean", "min", "max")
"""Ways to make one distance of a pair's two directions."""

MAX_FILE_BYTES = 256 * 2**20
MAX_NUMBER_LENGTH = 100  # characters
MAX_EXPONENT = 100  # a number other than 0 lies between 1e-100 and 1e101
MAX_NESTING = 32  # JSON arrays and objects
MAX_CONTAINERS = 1_000_000  # JSON arrays and objects in all, as each takes memory
MAX_ENTRIES = 1_000_000  # in one JSON array or object
MAX_FIELDS = 1_000  # keys in a VRPLIB file, or values in one node's row
MAX_TEXT_LENGTH = 10_000  # characters in a name, an id or a stored notice
MAX_STOPS = 100_000  # routes and stops in a solution
