"""Old counts that were published all at once: finding them, and moving them back to where they belong."""

import numpy as np

from undercount.data.rhythm import Days, Mask, Values

ABSURD = 10  # a one-day change this many times the usual one is not the epidemic
SMALL = 50  # below this many, a jump can be chance
TOWERING = 4  # nor is a report at this many times the pace of the busier week beside it
RIVAL, RAISED = 2.5, 1.25  # if it also tops every day near it, and lifts its whole week, this many times
BACKLOG_DAYS = 60

Backlog = tuple[int, int, float]  # the first and last day that a report covers, and a usual day's count


def absurd_days(totals: Values) -> list[Backlog]:
    """Days that dwarf the four weeks around them."""
    daily = np.diff(totals)
    if len(daily) < 15:
        return []
    index = np.arange(len(daily))
    first, last = np.maximum(index - 14, 0), np.minimum(index + 15, len(daily))
    usual = (totals[last] - totals[first] - daily) / (last - first - 1)
    # With nothing before it, a jump is the outbreak's start.
    found = (daily > ABSURD * usual) & (daily >= SMALL) & (index > 0) & (totals[:-1] > 0)
    return [(int(day) + 1, int(day) + 1, float(usual[day])) for day in np.flatnonzero(found)]


def towering_reports(totals: Values, reported: Mask) -> list[Backlog]:
    """Reports far above both the week before and the week after, which the peak of a real wave never is."""
    days: Days = np.flatnonzero(reported)
    starts, ends = days[:-1], days[1:]
    daily, last = np.diff(totals, prepend=0), len(totals) - 1
    later = np.minimum(ends + 7, last)
    before = np.maximum(*((totals[starts] - totals[np.maximum(starts - span, 0)]) / span for span in (7, 14)))
    usual = np.maximum(before, (totals[later] - totals[ends]) / np.maximum(later - ends, 1))
    pace, spans = daily[ends], ends - starts
    # A wave can grow fourfold in a week, so a long report is judged only when the next is in.
    judged = (starts >= 14) & (before > 0) & ((spans <= 3) | (later - ends >= 7))
    found = []
    for index in np.flatnonzero(judged & (pace > TOWERING * usual) & ((pace - usual) * spans >= SMALL)):
        start, end = int(starts[index]), int(ends[index])
        # A weekly lump among trickles has its like a week away, and a holiday's catch-up only fills a hole.
        rival = max(daily[start - 13 : start + 1].max(), daily[end + 1 : end + 9].max(initial=0))
        week = min(end - 7, start)
        raised = totals[end] - totals[week] > RAISED * (end - week) * _pace_beside(totals, week, end)
        if raised and pace[index] > RIVAL * rival:
            found.append((start + 1, end, float(usual[index])))
    return found


def _pace_beside(totals: Values, start: int, end: int) -> float:
    """The daily count in the busier of the two weeks that adjoin a period."""
    later = min(end + 7, len(totals) - 1)
    return float(max((totals[start] - totals[start - 7]) / 7, (totals[later] - totals[end]) / max(later - end, 1)))


def spread(totals: Values, backlogs: list[Backlog]) -> Values:
    """Move what exceeds a usual day to the days before, in proportion to their counts until these double."""
    daily = np.diff(totals, prepend=totals[0])
    began = max(int(np.argmax(totals > 0)), 1)
    for first, last, usual in backlogs:
        earlier = daily[max(first - BACKLOG_DAYS, began) : first]
        if not len(earlier):
            continue
        excess, held = np.sum(daily[first : last + 1] - usual), earlier.sum()
        # In proportion alone, a few stray counts would each become a backlog of their own.
        earlier *= 1 + (min(excess / held, 1) if held > excess / 1e9 else 0)
        earlier += (held + excess - earlier.sum()) / len(earlier) if excess > held else 0
        daily[first : last + 1] = usual
    moved = np.minimum(totals[0] + np.cumsum(daily), totals[-1])
    moved[-1] = totals[-1]
    return moved
