"""The largest pylon list that is read, and how close two rows must be to mean one pylon."""

MAX_PYLONS_PER_OFFICE = 10_000
MAX_PYLONS = 100_000
MAX_FILES = 2_000
SAME_PYLON_M = 15.0  # two surveys of one id with a hand-held GPS
