"""What a report says of its leading estimate: the answer, the trend, and how far to trust them."""

import math
from collections.abc import Mapping

import pandas as pd

from undercount import methods
from undercount.data.series import Survey, as_day
from undercount.methods import sense, transmission
from undercount.methods.combined import SURVEY_REACH
from undercount.methods.result import Estimate
from undercount.report import track_record
from undercount.report.rounding import rough, share
from undercount.scoring import scoreboard
from undercount.words import counted, day, interval, listed, people, ratio

Sentence = tuple[str, str]  # the text, and the lead in bold before it
WIDE_FACTOR, WIDE_SPAN = 3, 0.25  # an interval is wide if its ends differ by this factor, or by this share of people
RECENT_DAYS = 28  # an earlier trend is worth a mention for this long
MANY_REINFECTIONS = 1.1  # infections for each person who was ever infected


def is_wide(row: Mapping[str, float]) -> bool:
    """Whether the share ever infected is so uncertain that its range should lead, and not one figure."""
    low, high = row["ever_infected_low"], row["ever_infected_high"]
    return high - low > WIDE_SPAN or high > WIDE_FACTOR * low


def ever_infected(result: Estimate, covid: bool) -> Sentence:
    last, population = result.latest, result.series.population
    central, low, high = (last[f"ever_infected{end}"] for end in ("", "_low", "_high"))
    infected = f"had been infected{' with COVID-19' * covid} by {day(last['date'])}"
    if central > 1:
        return "Its assumptions fail here.", f"By this method more than everyone {infected}, which is impossible."
    heads = f"some {rough(central * population)}" if central * population >= 1.5 else "one or two"
    if share(low) == share(high):
        return f"That is {heads} people.", _sentence(f"{_about(central)} of people {infected}.")
    span = share(low), share(min(high, 1))
    if is_wide(last):
        text = f"That is the 95% interval. The central estimate is {_about(central)}, or {heads} people."
        between = f"between {span[0]} and" if span[0][0].isdigit() else "no more than"
        return text, f"Probably {between} {span[1]} of people {infected}."
    text = f"That is {heads} people. The 95% interval runs from {span[0]} to {span[1]}."
    return text, _sentence(f"{_about(central)} of people {infected}.")


def all_infections(result: Estimate) -> str:
    """Reinfections, and how the infections compare with the confirmed cases. Empty if neither can be told."""
    last, found = result.latest, []
    each = last["infections_per_person"]
    if _reinfected(last):
        found.append(f"Counting reinfections, there were about {each:.1f} infections per person.")
    if last["ascertainment"] > 0:
        cases, times = last["ascertainment"] * each * result.series.population, 1 / last["ascertainment"]
        multiple = f"{times:.1f}" if times < 3 else rough(times)
        confirmed = "one case" if round(cases) == 1 else f"{people(cases)} cases"
        found.append(f"The counts show {confirmed}, about one for every {multiple} infections.")
    return " ".join(found)


def trend(result: Estimate) -> Sentence:
    last, table = result.latest, result.table
    when = day(last["date"])
    if math.isnan(last["rt"]):
        text, lead = "The latest counts are too few or too far apart.", f"No trend can be given for {when}."
    else:
        text = f"Each infection was leading to {last['rt_low']:.1f} to {last['rt_high']:.1f} more."
        lead = f"It is unclear whether infections were rising or falling on {when}."
        if result.trend != transmission.UNCLEAR:
            text = f"Each infection was leading to {ratio(last['rt_low'])} to {ratio(last['rt_high'])} more."
            lead = f"Infections were {result.trend} on {when}."
    if result.trend == transmission.UNCLEAR:
        clear = [row for row in table.tail(RECENT_DAYS).to_dict("records") if transmission.trend(row) != result.trend]
        if clear:
            text += f" They were last clearly {transmission.trend(clear[-1])} on {day(clear[-1]['date'])}."
    if last["date"] < result.series.reported.index[-1]:
        text += " The counts stopped then, so nothing is known of later days."
    return text, lead


def trust(result: Estimate, covid: bool) -> Sentence:
    """What checks the estimate in this region, and how the method has done in others like it."""
    series, last = result.series, result.latest
    if not covid:
        return "Its scores, and the width of its intervals, come from another disease.", "The method is untested here."
    test, used = scoreboard.nearest_test(series), _surveys_used(result)
    found = [] if series.surveys else ["The data holds no antibody survey of this place."]
    if used:
        when = f"{'the last ' * (len(used) > 1)}from {max(survey.date for survey in used):%B %Y}"
        found.append(f"It draws on {counted(len(used), 'antibody survey')} of this place, {when}.")
    found += track_record.sentences(test, series.kind, last["date"], result.method)
    defaults = vars(methods.settle(result.method, {}))
    changed = [key for key, value in result.parameters.items() if value != defaults[key] and key not in sense.HARMLESS]
    if changed:
        found.append(f"Those scores are for the default settings, and this report changes {listed(changed)}.")
    tested = result.method == "combined" and series.kind not in track_record.UNTESTED and not changed
    endings = [note for since, note in series.gaps if as_day(since) >= last["date"]]  # these cast no doubt on the past
    warned = any(caveat not in endings for caveat in result.caveats)
    firm = tested and bool(used) and not warned and not is_wide(last)
    return " ".join(found), "This estimate is fairly well checked." if firm else "Trust it only as a rough guide."


def peak(result: Estimate) -> str:
    weekly = result.table.set_index("date")["new_infections"].rolling(7, center=True, min_periods=1).mean()
    if not weekly.max() >= 1:
        return "New infections never reached one a day."
    return f"New infections were highest around {day(weekly.idxmax())}, at about {rough(weekly.max())} a day."


def last_day(result: Estimate) -> pd.DataFrame:
    """The figures of the last day that can be told, each with its interval."""
    last = result.latest
    few = last["currently_infected"] * result.series.population < 1
    rows = {
        "Ever infected": interval(last, "ever_infected"),
        "Infections per person, counting reinfections": _reinfected(last) and ratio(last["infections_per_person"]),
        "Currently infected": "hardly anyone" if few else interval(last, "currently_infected"),
        "New infections a day": "under one" if last["new_infections"] < 1 else interval(last, "new_infections", rough),
        "Reproduction number": last["rt"] >= 0 and interval(last, "rt", ratio),
        "Share of all infections that were confirmed": last["ascertainment"] > 0 and _about(last["ascertainment"]),
    }
    told = [(name, text) for name, text in rows.items() if text]
    return pd.DataFrame(told, columns=[f"On {day(last['date'])}", "Estimate (95% interval)"])


def _reinfected(row: Mapping[str, float]) -> bool:
    return row["infections_per_person"] > max(MANY_REINFECTIONS * row["ever_infected"], 0.1)


def _surveys_used(result: Estimate) -> list[Survey]:
    if result.method not in ("combined", "serosurvey") or result.parameters.get("surveys") == "ignore":
        return []
    first, last = result.series.counts.index[0], result.latest["date"]
    last += SURVEY_REACH if result.method == "combined" else pd.Timedelta(0)
    return [survey for survey in result.series.surveys if first <= survey.date <= last]


def _about(value: float) -> str:
    return f"about {share(value)}" if share(value)[0].isdigit() else share(value)


def _sentence(text: str) -> str:
    return text[0].upper() + text[1:]
