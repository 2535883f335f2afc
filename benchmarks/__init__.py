"""Speed and coverage, each beside its baseline or target. Run `make bench`."""
