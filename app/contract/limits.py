"""The limits of one request. Together they bound its memory and its time."""

from app.selection.fitting import MAX_SAMPLE

CANDIDATES = 100_000
POSITIONS = 10_000
TABLE_CELLS = 5_000_000
TABLE_CELLS_BY_DEADLINE = 50_000  # of n·b: such a table has many rows for each candidate
BATCH = 1000  # and a debrief
WAITING = 10_000  # candidates of one session
JOBS = 100  # patterns of one API key
PANEL = 100  # its size, and its words for ratings
INTERVIEWERS = 200  # of one candidate
SCORECARDS = 20  # from one interviewer, for one candidate
SAMPLE = MAX_SAMPLE
MAGNITUDE = 1e12
TEXT_LENGTH = 255
SHORTEST_ID_ERASED_EVERYWHERE = 4  # characters; a shorter one is part of too many words
REFERENCE_LENGTH = 100
NOTE_LENGTH = 1000
METADATA_BYTES = 4096
METADATA_DEPTH = 8
BODY_BYTES = 4 * 1024 * 1024
PAGE_ITEMS = 1000
PAGE_NUMBERS = 200_000  # a page of wide items ends early, once it holds this many
