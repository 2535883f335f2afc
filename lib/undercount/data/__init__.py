"""Files in, `Series` out: pinned sources, users' files, regions and repairs."""
