"""Estimates against antibody surveys: fitting `combined`, and the scoreboard."""
