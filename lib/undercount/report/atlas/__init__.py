"""The atlas: one page of every country's and US state's estimate, month by month. See docs/atlas.md.

`table` computes the estimates that are committed, with `world` for their total. `page` needs only those, and draws
them with `maps` and `curve`.
"""
