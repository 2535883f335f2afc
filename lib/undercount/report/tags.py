"""The marks that a notebook carries for the code that runs it."""

TAG = "undercount"  # our key in an output's metadata
NEEDS_DATA = "needs-data"  # the tag of a cell that cannot run without the pinned sources
