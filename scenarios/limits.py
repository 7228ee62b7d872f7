"""The most that an input may hold. Each limit is far above real use."""

MAX_NODES = 100_000
MAX_COORDINATE_M = 1e9
MAX_TIME_S = 1e9
MAX_GAIN_DB = 1000.0

POSITIONS_FILE_MB = 64
PATTERN_FILE_MB = 4
TRACE_FILE_MB = 256
