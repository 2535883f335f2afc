"""A user's files as Series. `reader` takes each through these stages:

bytes (unpacking), table (formats), layout (layouts, or trackers), columns (columns, places), rows (the steps listed
in records), and checks (faults, then data.audit). The words that they go by are in vocabulary.toml.
"""
