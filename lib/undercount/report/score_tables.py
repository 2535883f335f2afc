"""The scoreboard's tests as tables to read."""

import pandas as pd

from undercount.scoring import scoreboard

ENTRANT, ERROR, BIAS, COVERAGE = "Entrant", "Mean error, points", "Bias, points", "Interval coverage"
_COLUMNS = {
    "mae": (ERROR, "{:.2f}"),
    "bias": (BIAS, "{:+z.1f}"),
    "correlation": ("Correlation", "{:.2f}"),
    "factor": ("Typical factor", "{:.2f}"),
    "factor_95": ("95th centile of the factor", "{:.2f}"),
    "coverage": (COVERAGE, "{:.0%}"),
    "median_width": ("Median width, points", "{:.1f}"),
}


def scores(test: str = scoreboard.LABORATORY, comparison: str = "adjusted") -> pd.DataFrame:
    """One test, best first, with only the scores that it has. It is empty if the test has no such comparison."""
    board = scoreboard.committed(test, comparison)
    table = {ENTRANT: [f"{name} (in-sample)" if seen else name for name, seen in board["in_sample"].items()]}
    for column, (heading, form) in _COLUMNS.items():
        if board[column].notna().any():
            table[heading] = ["" if pd.isna(value) else form.format(value) for value in board[column]]
    if COVERAGE in table:
        marked = zip(table[COVERAGE], board["tuned"], strict=True)
        table[COVERAGE] = [f"{share} (tuned)" if share and tuned else share for share, tuned in marked]
    counted = "Estimates" if test in scoreboard.REAL_TIME.values() else "Surveys"
    return pd.DataFrame({**table, counted: board["rows"].to_numpy()})


def short_scores(test: str = scoreboard.LABORATORY) -> pd.DataFrame:
    return scores(test)[[ENTRANT, ERROR, BIAS, COVERAGE]]
