"""The limits of one request. Together they bound its memory and its time."""

from app.selection.fitting import MAX_SAMPLE

CANDIDATES = 100_000
POSITIONS = 10_000
TABLE_CELLS = 5_000_000
SAMPLE = MAX_SAMPLE
MAGNITUDE = 1e12
TEXT_LENGTH = 255
METADATA_BYTES = 4096
METADATA_DEPTH = 8
BODY_BYTES = 4 * 1024 * 1024
PAGE_ITEMS = 1000
PAGE_NUMBERS = 200_000  # a page of wide items ends early, once it holds this many
