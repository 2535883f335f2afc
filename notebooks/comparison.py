# ---
# jupyter:
#   jupytext:
#     formats: ipynb,py:percent
#     notebook_metadata_filter: kernelspec,jupytext,-jupytext.text_representation.jupytext_version
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Which estimate should you believe?
#
# For the United States in late summer 2020, one paper reads the deaths and says that 9% of people had been infected.
# Another reads the tests and says 18%, and a third reads hospital admissions and says 45%. They cannot all be right.
#
# In this notebook we find out why they differ, and learn to score them against surveys of people's blood. Then we
# build a better estimate, the `combined` method, in four steps. Last, we test it in the US and around the world. We
# keep to the time before the Omicron variant of late 2021, and the [next notebook](pandemic.ipynb) carries on from
# there.
#
# > The papers are those of [Gonzalez](gonzalez.ipynb), [Hamilton](hamilton.ipynb), [Noh and Danuser](noh.ipynb) and
# > [Halem](halem.ipynb). The US surveys are from the Centers for Disease Control and Prevention (CDC), and the others
# > were collected by SeroTracker. Which antibody tests each state used is from Garcia-Carreras et al. (2023), and how
# > those tests fade is from Owusu-Boaitey et al. (2023).
#
# **Learning goals.** After this notebook you can:
#
# - trace the disagreement between the methods to one number in each;
# - score an estimate against a survey whose antibodies fade;
# - build an estimate from a country's cases, tests, deaths, ages and income;
# - tell a score that flatters a method from a fair one, and choose a method for a purpose.
#
# ## Parameters
#
# The first cell holds the settings for the section *Your region*, near the end. Leave them for now: they will make
# sense once you have built the method. The second cell loads our tools. `uc` loads data and makes estimates, `nb` draws
# figures and tables, and `combined` is the library's version of the method that we will build.

# %% tags=["parameters"]
region = "US-TX"
as_of = None  # the last day to use; None for 7 March 2021, or "latest"
vintage = None  # which snapshot of the data; None for the usual one
multiplier = None  # infections for each confirmed case; None lets the model decide
ifr = None  # recorded deaths for each infection; likewise
admitted = None  # share of infections admitted to hospital; likewise
floor = 0  # the estimate is at least this share of what deaths imply
case_delay = 5  # days from falling ill to being confirmed,
admission_delay = 7  # to entering hospital,
death_delay = 18  # and to death
stay = 8  # days in hospital
infected_days = 12  # mean days for which a person counts as currently infected
widening = None  # how many times wider the interval is outside the US; None for the fitted width
surveys = "use"  # or "ignore": the region's own antibody surveys
calendar = "covid-19"  # or "none", for another outbreak
generation_days = None  # days from one infection to the next, for the reproduction number
saved = None  # a region saved by `undercount report`, in place of the downloaded data

# %%
import numpy as np
import pandas as pd

import undercount as uc
from undercount import notebook as nb
from undercount.methods import combined

nb.look_for_data()
OURS, EVER = nb.COLOURS["combined"], "Ever infected (% of people)"

# %% [markdown]
# ## Why they disagree
#
# We run three of the papers' methods on the whole United States, and our own beside them. Halem's method sits this
# out, because it needs a survey of the region itself, and our US surveys are all of single states.

# %% tags=["needs-data"]
nation, _ = nb.estimate_all(uc.load("US"), ["admissions", "testing", "deaths", "combined"])

# %% jupyter={"source_hidden": true} tags=["needs-data"]
# Draws the four estimates
page, (left, right) = nb.figure(1, 2, size=(8, 3.6))
for one in nation.values():
    nb.method_line(left, one.table)
    nb.method_line(right, one.table.query("date >= '2020-04-15'").eval("multiple = 0.01 / ascertainment"), "multiple")
nb.finish(left, "Ever infected in the US (% of people)")
nb.finish(right, "Infections for each case so far", legend=False)
nb.show(page, "disagreement", "By March 2021 the methods put the US between a quarter and over 100% infected.")

# %% [markdown]
# The left panel shows the share of Americans ever infected, with a line for each method. By March 2021 they run from
# about a quarter to more than everybody. The right panel divides each estimate by the confirmed cases. All the lines
# fall, as tests became easier to get, but they stay far apart.
#
# Each paper multiplies one count by a number that it holds fixed, and each number is wrong in its own way.
#
# - `admissions` takes the share of tests that are positive for the share of people who are infected. That implies that
#   only 0.44% of infections go to hospital, so it is too high throughout.
# - `testing` assumes that 7% of infected people come forward for a test. That was not far off in April 2020, but later
#   many more did, and it still multiplies them as before.
# - `deaths` assumes that 0.66% of infections end in death. For the nation it lands close to our own estimate. But no
#   one number fits old states and young ones, or spring and winter, alike.
#
# ## How to keep score
#
# To judge between them we need something nearer to the truth. An *antibody survey* tests the blood of a sample of
# people for the traces of a past infection. Its *reading* is the share who test positive. Every few weeks from the
# summer of 2020, the CDC tested blood that commercial laboratories had left over, in nearly every state. We call these
# surveys the *laboratory rounds*.
#
# A reading is not the truth either, because antibodies fade, or *wane*. A test's *sensitivity* is the share of infected
# people in whom it finds antibodies, and for some tests it halves within months. Suppose that 20% of a town were
# infected six months ago and 5% last month, and that the test finds 48% of the first group and 87% of the second.

# %%
nb.say(f"A quarter were infected, but the survey should read {0.48 * 0.20 + 0.87 * 0.05:.0%}.")

# %% [markdown]
# So we never compare an estimate with a reading directly. We first ask what the survey *should* have read if the
# estimate were true, as Halem does. Take the share of people infected on each day, multiply it by the chance that the
# survey would still detect them, and add up. `survey.weights` gives those chances. Then add the *false positives*, the
# uninfected people whom the test wrongly flags. The share that it rightly clears is its *specificity*.


# %%
def expected_reading(table, survey):
    new = np.diff(table["ever_infected"], prepend=0)
    return new @ survey.weights(pd.DatetimeIndex(table["date"])) + 1 - survey.assay.specificity


# %% [markdown]
# Try it on New York. We tell `combined` to ignore the state's own surveys, so that it cannot simply copy them.

# %% tags=["needs-data"]
york = uc.load("US-NY")
unaided = uc.estimate(york, surveys="ignore").table
rounds = pd.DataFrame([{"date": one.date, "read": one.reading, "expected": expected_reading(unaided, one)}
                       for one in york.surveys if one.source == "laboratory"])  # fmt: skip

# %% jupyter={"source_hidden": true} tags=["needs-data"]
# Draws the estimate and the readings
page, axes = nb.figure()
axes.plot(rounds["date"], 100 * rounds["expected"], "--", color=OURS, label="what the survey should then read")
axes.plot(rounds["date"], 100 * rounds["read"], "o", color=nb.DATA, label="what it did read")
nb.plot(unaided["date"], {"ever infected": 100 * unaided["ever_infected"]}, "New York (% of people)", "Date", OURS,
        axes=axes)  # fmt: skip
nb.show(page, "waning", "New York's survey readings fall through the autumn while the share ever infected rises.")

# %% [markdown]
# The solid line is the estimate, the dots are the readings, and the dashed line is what we expected them to be. The
# readings *fall* through the autumn, although nobody can become uninfected. Most of New York's infections were in the
# spring, and in November its samples moved to a test that soon loses sight of old antibodies. The dashed line drops at
# the same moment, although for this state it runs too low. The gap between it and the dots is the error that we will
# score.
#
# ## Building a better estimate
#
# Each paper trusts one count. Our method lets the cases say *when* people were infected, and lets everything else help
# to say *how many*. It has a few unknown numbers, called *coefficients*. We chose them so that the expected readings
# come as near as they can to the real ones, in the US and in about a hundred other countries. That is called *fitting*
# the model. The fitted coefficients come with the library, and we call them `k`.

# %%
k = combined.shipped()

# %% [markdown]
# ### The counts
#
# Our example is India, up to 7 March 2021. Its counts are running totals, so we take each day's rise, and smooth out
# the weekends with the mean of the week centred on that day. Then we move each count back to the day on which those
# people fell ill, which we treat as the day of infection. A case is confirmed about 5 days later, and a death comes
# about 18 days later.


# %%
def by_day_of_infection(totals, delay):
    return totals.diff().rolling(7, center=True, min_periods=1).mean().shift(-delay)


# %% [markdown]
# We need two more things for each day. *Positivity* is the share of all tests so far that were positive. We keep
# it between 0.5% and 60%, and on days with no count of tests we use the last known value, or else the first.
#
# *Earliness* marks the first weeks of the pandemic, when tests were scarce and doctors had no treatments. It is 1 until
# 15 March 2020, and then fades as $e^{-t/60}$, where $t$ is the days since. This function puts all four in a table, and
# drops the last 18 days, whose deaths are not yet known.


# %%
def signals(series):
    counts, t = series.counts, (series.counts.index - pd.Timestamp("2020-03-15")).days.to_numpy()
    return pd.DataFrame({
        "cases": by_day_of_infection(counts["cases"], 5), "deaths": by_day_of_infection(counts["deaths"], 18),
        "positivity": (counts["cases"] / counts["tests"]).shift(-5).ffill().bfill().clip(0.005, 0.6),
        "early": np.exp(-np.maximum(t, 0) / 60),
    }).dropna()  # fmt: skip


# %% [markdown]
# Age matters too, because the young seldom fall badly ill. The *infection fatality ratio* is the share of infections
# that end in death, and Verity et al. (2020) estimated it for each decade of age. Averaged over the ages of the US, it
# is 0.956%. We define a place's *severity* as its own average over that of the US.


# %%
def severity_of(series):
    return nb.paper_table("verity-fatality")["percent"].to_numpy() @ series.ages / 0.956


# %% tags=["needs-data"]
india = uc.load("India")
days, severity = signals(india), severity_of(india)
nb.say(f"India is young, so its severity is {severity:.2f}.")

# %% [markdown]
# ### Step 1: infections for each case
#
# Behind each confirmed case stand some infections that were never confirmed. Call their number $u$. There were more of
# them early on. There are more where positivity is high, since that is a sign that only the very ill get tested. And
# there are more where severity is low, since people who feel well do not ask for a test. With $E$ for earliness, $p$
# for positivity and $v$ for severity:
#
# $$u = \frac{e^{a + bE}\,(p / 0.1)^{c}}{v}$$
#
# The coefficient $a$ sets $u$ in an ordinary place, one with the ages of the US and 10% of tests positive. The
# coefficients $b$ and $c$ say how much earliness and positivity matter.


# %%
def unconfirmed_per_case(early, positivity, severity):
    return np.exp(k.unconfirmed + k.unconfirmed_early * early) * (positivity / 0.1) ** k.positivity / severity


# %% [markdown]
# Try a US state in mid-April 2020, when $E$ was 0.6 and a fifth of tests were positive. Then try it in December, with
# $E$ near 0 and 8% positive.

# %%
april, december = unconfirmed_per_case(0.6, 0.2, 1), unconfirmed_per_case(0, 0.08, 1)
nb.say(f"With a = {k.unconfirmed:.2f}, b = {k.unconfirmed_early:.2f} and c = {k.positivity:.2f}, "
       f"u is {april:.1f} in April and {december:.1f} in December.")  # fmt: skip

# %% [markdown]
# Each case stands for itself and $u$ others, which gives our first estimate of India's daily infections.

# %% tags=["needs-data"]
by_cases = days["cases"] * (1 + unconfirmed_per_case(days["early"], days["positivity"], severity))

# %% [markdown]
# ### Step 2: a second opinion from deaths
#
# If that estimate is right, we can say how many deaths should follow. The risk that an infection ends in a recorded
# death is Verity's ratio at the place's ages, times a fitted correction that is higher in the early weeks.


# %%
def risk_of_death(early, severity):
    return 0.00956 * severity * np.exp(k.fatality + k.fatality_early * early)


# %% tags=["needs-data"]
due = by_cases * risk_of_death(days["early"], severity)
page = nb.plot(days.index, {"expected from step 1": due}, "Deaths, by day of infection", "Date", OURS,
               behind={"recorded": days["deaths"]})  # fmt: skip
nb.show(page, "second-opinion", "India's recorded deaths, and those that its cases lead us to expect.")

# %% [markdown]
# The pale line is the deaths that India recorded, and the thin one is the deaths that we expected. Where there were
# more deaths than expected, our first estimate was probably too low, and where there were fewer, too high.
#
# A single day's deaths are too erratic to judge by. So for each day we add up the deaths *nearby*, counting a day that
# lies $d$ days away with the weight $e^{-d/s}$. The *span* $s$ says how many days count as near.


# %%
def nearby(counts, span):
    day = np.arange(len(counts))
    return np.exp(-np.abs(day[:, None] - day) / span) @ np.asarray(counts)


# %% [markdown]
# Now divide the recorded deaths by the expected ones, and call that the *excess*. How far we trust it should depend on
# how many deaths there are. Two where we expected one may be chance, but 2,000 where we expected 1,000 is not. Adding
# ten to both counts does the job: it pulls the ratio of small counts towards 1, and hardly touches large ones.


# %%
def excess(recorded, expected):
    return (recorded + 10) / (expected + 10)


# %%
nb.say(f"Two against one gives {excess(2, 1):.2f}, and 2,000 against 1,000 gives {excess(2000, 1000):.2f}.")

# %% [markdown]
# Multiplying by the whole excess would throw away what the cases told us. We go part of the way, and multiply by the
# excess to a power $w$, the *weight* of deaths. A weight of 0 believes the cases alone, and 1 the deaths alone.
#
# The weight depends on how poor the country is, since poor countries test few people. We measure *poverty* from 0 to 1.
# It is 0 where income is above 12,535 dollars a head, and 1 where it is below 4,045, which are the World Bank's limits
# for its upper middle group. Between them it follows the logarithm of income.


# %%
def poverty_of(series):
    return np.clip(np.log(12_535 / series.income) / np.log(12_535 / 4_045), 0, 1)


# %% [markdown]
# In a rich country $w$ is one fifth. In the poorest, the cases keep only half of their say, so that $w$ is three
# fifths. These are round numbers that we chose, and they are not fitted.
#
# We take the excess twice. A span of 60 days gives the *usual* excess of those months. A span of 14 days then corrects
# it, as far as those weeks have deaths enough to show a change.


# %%
def second_opinion(recorded, expected, poverty):
    weight = 1 - 0.8 * (1 - 0.5 * poverty)
    usual = excess(nearby(recorded, 60), nearby(expected, 60))
    return (usual * excess(nearby(recorded, 14), usual * nearby(expected, 14))) ** weight


# %% tags=["needs-data"]
with_deaths = by_cases * second_opinion(days["deaths"], due, poverty_of(india))

# %% [markdown]
# ### Step 3: how much a country records
#
# So far we have taken the recorded deaths at their word. But in many countries most people die at home, and no cause is
# written down. Then cases and deaths are *both* too low, and they can agree with each other and still be wrong. Only
# surveys reveal this, and they show that the poorer a country is, the more it misses.
#
# They also show that poor countries which recorded very few deaths often had as many infections as those which recorded
# more. So we ask how far a country's deaths fall short of the usual. Deaths divided by Verity's ratio give the
# infections that they *imply*, and we take a usual first year to imply a tenth of the people. The *shortfall* is the
# logarithm of a tenth over the country's own figure.
#
# We start the first year 120 days before the implied infections reach one person in a thousand, and we never take its
# figure to be under three in a thousand.


# %%
def shortfall(implied):
    first = max(np.sum(np.cumsum(implied) < 0.001) - 120, 0)
    return np.log(0.1 / max(365 * implied[first : first + 365].mean(), 0.003))


# %% [markdown]
# There is a trap here. Vietnam also recorded very few deaths in 2020, but that was because it kept the virus out. So we
# correct only as far as the virus *took hold*. We are sure that it did once deaths imply that one person in a thousand
# was infected, and also twice as many people as were confirmed. Below that, our confidence falls off as a square.


# %%
def took_hold(implied, confirmed):
    return min(implied.sum() / max(0.001, 2 * confirmed.sum()), 1) ** 2


# %% [markdown]
# Together these give one number for the whole country, by which we multiply every day's infections. With $P$ for
# poverty, $T$ for taking hold, $S$ for the shortfall, and two more coefficients $f$ and $g$, it is
#
# $$e^{P\,T\,(f + gS)}$$
#
# In a rich country $P$ is 0, so the number is 1 and this step changes nothing.


# %%
def under_recording(days, series):
    implied = days["deaths"].to_numpy() / (0.00956 * severity_of(series) * series.population)
    doubt = poverty_of(series) * took_hold(implied, days["cases"] / series.population)
    return np.exp(doubt * (k.poverty + k.shortfall * shortfall(implied)))


# %% tags=["needs-data"]
with_recording = with_deaths * under_recording(days, india)
nb.say(f"This step multiplies India's infections by {under_recording(days, india):.1f}.")

# %% [markdown]
# ### Step 4: not counting a person twice
#
# Multiplying can take us past 100%, as it took `admissions`. To prevent that, we read the unconfirmed infections as
# *exposures*: meetings with the virus that would infect anybody who had not had it. They strike at random, so some land
# on people whom we have already counted.
#
# Let $U$ be the exposures so far for each person. If everyone ran the same risk, the share who escaped them all would
# be $e^{-U}$. In truth some people are exposed again and again while others keep out of the way, so more escape. A
# standard way to allow for that is $(1 + U/5)^{-5}$, where the 5 is a round number that says how alike people are.
# With $C$ for the share confirmed, a person was never infected if they were neither confirmed nor exposed. Everyone
# else was:
#
# $$\text{ever infected} = 1 - (1 - C)\,(1 + U/5)^{-5}$$


# %%
def ever_infected(confirmed, exposures):
    return 1 - (1 - confirmed) * (1 + exposures / 5) ** -5


# %%
nb.say(f"Exposures of 0.1 a head infect {ever_infected(0, 0.1):.1%}, and of 1 a head only {ever_infected(0, 1):.0%}.")

# %% [markdown]
# So this step hardly matters in a small epidemic, and matters a great deal in a large one. Here are India's four steps
# together, as running totals over the population.

# %% tags=["needs-data"]
steps = {"step 3: recording": with_recording, "step 2: deaths": with_deaths, "step 1: cases": by_cases}
shares = {name: np.cumsum(infections) / india.population for name, infections in steps.items()}
confirmed = np.cumsum(days["cases"]) / india.population
once = ever_infected(confirmed, shares["step 3: recording"] - confirmed)

# %% jupyter={"source_hidden": true} tags=["needs-data"]
# Draws the four steps
page, axes = nb.figure()
nb.mark_surveys(axes, india)
curves = {name: 100 * share for name, share in ({"step 4: each person once": once} | shares).items()}
nb.plot(days.index, curves, "India (% of people)", "Date", OURS, axes=axes)
nb.show(page, "steps", "India's estimate after each step. Allowing for under-recording changes it the most.")

# %% [markdown]
# The two lowest lines are steps 1 and 2, which lie close together. Step 3 lifts the estimate many times over, and
# step 4 brings it down to the solid line. The dots are India's national surveys, which disagree a good deal among
# themselves. The lesson is sobering: in a poor country the counts give the timing, but the size comes mostly from
# surveys of similar countries.
#
# ### Does the library agree?
#
# Here is the whole method in one function. It has one refinement. When steps 2 and 3 lower the estimate, they shrink
# only the unconfirmed infections, since we know that the confirmed ones happened.


# %%
def plain(series):
    days, severity = signals(series), severity_of(series)
    cases, hidden = days["cases"], days["cases"] * unconfirmed_per_case(days["early"], days["positivity"], severity)
    due = (cases + hidden) * risk_of_death(days["early"], severity)
    factor = second_opinion(days["deaths"], due, poverty_of(series)) * under_recording(days, series)
    exposures = hidden * factor + cases * np.maximum(factor - 1, 0)
    return ever_infected(np.cumsum(cases) / series.population, np.cumsum(exposures) / series.population)


# %% [markdown]
# We run it on a rich country, a middling one and a poor one, and assert that it is never a fifth of a percentage point
# from the library's answer.

# %% tags=["needs-data"]
three = {name: uc.estimate(uc.load(name), surveys="ignore") for name in ["Germany", "Mexico", "India"]}
ours = pd.DataFrame({name: plain(one.series) for name, one in three.items()})["2020-03":]
library = pd.DataFrame({name: one.table.set_index("date")["ever_infected"][ours.index] for name, one in three.items()})
assert np.allclose(ours, library, rtol=0, atol=0.002)

# %% jupyter={"source_hidden": true} tags=["needs-data"]
# Draws ours over the library's
page, panels = nb.figure(1, 3, size=(9, 3), sharey=True)
for axes, name in zip(panels, ours, strict=True):
    nb.plot(ours.index, {"ours": 100 * ours[name]}, EVER, "Date", OURS, behind={"the library": 100 * library[name]},
            title=name, axes=axes)  # fmt: skip
nb.show(page, "plain", "Our plain version lies on the library's answer in Germany, Mexico and India.")

# %% [markdown]
# In each country our thin line lies on the library's wide one. The library exists because it does several things more.
#
# - It smooths the counts with more care, and carries the estimate up to the last day.
# - It allows that hardly anyone is infected twice in a season, which matters only in the very largest waves.
# - It uses hospital admissions, where there are any, just as step 2 uses deaths. With no cases, it works from deaths or
#   admissions alone.
# - It gives a 95% *interval*, a range that should hold the truth 19 times in 20. Its width comes from the errors that
#   the model made in similar places.
# - If a region has surveys of its own, it moves the estimate towards them, and further towards a precise survey than a
#   rough one.
#
# ## The score in US states
#
# A model will always look good on the surveys that it was fitted to. Such a score is called *in-sample*, and it shows
# only how well a curve can be bent. A fair score is *held out*: it uses surveys that the model has not seen. So we fit
# `combined` with one state left out, predict that state's laboratory rounds, and repeat for every state.
#
# The table calls each competitor an *entrant*. Besides our five methods there are two published models, Garcia-Carreras
# and covid19-projections, and two simple baselines: the reported cases, and the cases times the one constant that fits
# best.

# %%
nb.table(nb.score_table("laboratory"), index=False)

# %% [markdown]
# The *mean error* is the average distance between the expected reading and the real one, in percentage points. The
# *bias* is the same average with its sign kept, so that a positive bias means too high. A *correlation* near 1 means
# that an entrant is high where the readings are high. The *coverage* is the share of readings that fell within the
# entrant's 95% interval.
#
# The top rows are in-sample, so pass over them. Among the rest, `combined` leads. Cases times a constant comes second,
# ahead of every paper, which is a reminder to try the simplest thing first.
#
# Two cautions apply to our own row. The coefficients were held out, but we chose the *formula* by looking at these US
# scores, so expect a little worse on new data. And its coverage is *tuned*: we set the width of the interval from these
# same readings, so a figure near 95% is no achievement.
#
# Did it matter that we allowed for waning? The scoreboard also keeps the *raw* comparison, which sets the share ever
# infected straight against the reading.

# %%
raw, adjusted = (nb.scores("laboratory", kind).loc["combined"] for kind in ["raw", "adjusted"])
nb.say(f"Compared raw, combined has a bias of {raw['bias']:+.1f} points, in place of {adjusted['bias']:+.1f}.")

# %% [markdown]
# The raw comparison makes a sound estimate look too high. A model fitted to raw readings would learn to forget old
# infections, just as the tests do.
#
# ### Looking ahead
#
# A harder test is to fit on the surveys up to 30 November 2020, and to predict those of the winter. The entrants still
# get the winter's cases and deaths.

# %%
nb.table(nb.score_table("forecast"), index=False)

# %% [markdown]
# The constant now does badly, because the true number of infections for each case kept falling. A state's own recent
# surveys help `combined` a little, and `serosurvey` does about as well with them.
#
# One *old* survey is another matter. In the next test a state may use only its surveys of the spring and early summer,
# and must predict the laboratory rounds.

# %%
error = nb.scores("early surveys only")["mae"]
nb.say(f"From old surveys, serosurvey misses by {error['serosurvey']:.1f} points. Combined misses by "
       f"{error['combined + own surveys']:.1f} with them, and by {error['combined']:.1f} without.")  # fmt: skip

# %% [markdown]
# `serosurvey` assumes that the spring's share of missed infections lasts into the winter, and ends far off. To
# `combined`, an old survey makes little difference.
#
# ## The score in the world
#
# Outside the US we have national surveys from dozens of countries, all made before vaccination began in earnest. We do
# not know which antibody tests they used, so we cannot allow for waning. Again we leave each country out of the fit
# when we predict it. We average the errors within a country first, so that one with many surveys counts only once.

# %%
nb.table(nb.score_table("world"), index=False)

# %% [markdown]
# The errors are far larger than in US states. Yet `combined` does much better than `deaths`, which is hardly
# better than the reported cases. IHME, the model of the Institute for Health Metrics and Evaluation, does better still,
# but it was fitted to most of these surveys.
#
# Look also at the row `combined + earlier surveys`, in which a country may use those of its own surveys that had ended
# before the one to be predicted began. You might expect that to help, but it does not improve the mean error.
#
# An average can hide a great deal, so here is the mean error in each group of countries by income. *Poor* and *rich*
# mean a poverty of 1 and of 0.

# %%
groups = {group: nb.scores(f"world, {group}") for group in ["rich", "middle", "poor"]}
errors = pd.DataFrame({group: scores["mae"] for group, scores in groups.items()}).rename_axis(None)
nb.table(errors.loc[["reported cases", "deaths", "combined", "IHME"]].rename({"IHME": "IHME (in-sample)"}))

# %%
rich, middle, poor = (round(scores.loc["combined", "median_width"]) for scores in groups.values())
nb.say(f"A typical interval of combined is {rich} points wide in the rich group, {middle} in the middle one, "
       f"and {poor} in the poor one.")  # fmt: skip

# %% [markdown]
# In rich countries, `deaths` and `combined` do about equally well. The gain is in the others, where step 3 does its
# work. But notice the widths. In a poor country the interval covers most of the way from nobody to everybody, so it
# holds the readings mainly by saying very little.
#
# Now let us see the predictions one by one. To save time we use the coefficients `k`, which were fitted to all these
# surveys. **So this figure is in-sample**, unlike the rows for `combined` in the tables.

# %% tags=["needs-data"]
states, world = nb.predictions("laboratory"), nb.predictions("world")
places = {"US states": states, "Rich countries": world.query("income > 12_535"),
          "Middle and poor countries": world.query("income <= 12_535")}  # fmt: skip

# %% jupyter={"source_hidden": true} tags=["needs-data"]
# Draws the predictions against the surveys
page, panels = nb.figure(1, 3, size=(9, 3.3), sharex=True, sharey=True)
for axes, (name, rows) in zip(panels, places.items(), strict=True):
    nb.scatter(100 * rows["surveyed"], 100 * rows["predicted"], "Predicted, in-sample (%)", "Surveyed (%)", OURS,
               equal=True, axes=axes)  # fmt: skip
    axes.set_title(name)
nb.show(page, "predictions", "Predicted against surveyed shares: close in US states, and scattered in poor countries.")

# %% [markdown]
# Each dot is one survey, with its reading across and our prediction up. A perfect model would put every dot on the grey
# line. The US states keep close to it, and the rich countries less so. The lone dot far to their right is Qatar, whose
# survey was of migrant workers. The other countries scatter widely, and most of their highest readings lie below the
# line, where the model is too low.
#
# ### The fairest test
#
# Leaving a country out protects the coefficients, but not the formula. We tried many formulas and kept one that scored
# well, and some of its success will be luck. So before trying any, we *set aside* a random third of the countries. We
# chose the formula on the other two thirds and on the US scores, and scored the last third only after it was fixed.
# Those countries had no part in the coefficients or in the width of the interval either, although we did
# revise the rule for that width after seeing their errors.

# %%
nb.table(nb.score_table("world, set aside"), index=False)

# %%
aside = nb.scores("world, set aside").loc["combined"]
nb.say(f"The 95% intervals held only {aside['coverage']:.0%} of the readings in these {aside['regions']} countries.")

# %% [markdown]
# The mean error holds up well, but the interval does not. One of its misses is in Laos, which kept the virus out. There
# the model says almost nobody, and the survey may be reading its test's false positives. Other misses, such as Belarus
# and Czechia, have no such excuse. This table, and not the tuned one above, is the best guide to a country that the
# model has never seen.
#
# ## Your region
#
# Now choose a region in the parameters cell, and run the notebook again. Each setting replaces a part of the model with
# a number of your own. For example, `multiplier = 4` says that there were four infections for every case.

# %%
chosen = {"multiplier": multiplier, "ifr": ifr, "admitted": admitted, "floor": floor, "case_delay": case_delay,
          "admission_delay": admission_delay, "death_delay": death_delay, "stay": stay, "infected_days": infected_days,
          "widening": widening, "surveys": surveys, "calendar": calendar,
          "generation_days": generation_days}  # fmt: skip

# %%
series = nb.region(region, as_of, vintage, saved)
estimates, left_out = nb.estimate_all(series, assumptions={"combined": chosen})
estimates["combined"]

# %% [markdown]
# That summary is for the last day, with 95% intervals in brackets. The figure has a line for every method that the
# region's data allows, and a dot for each of its surveys. Remember that waning can put a dot below a correct line.

# %%
nb.show(nb.plot_methods(series, estimates, (7, 4)), "region", f"Every method's estimate for {series.name}.")
nb.bullets(left_out.values(), "Every method could run on this region.")

# %% [markdown]
# ## Sensitivity
#
# What does the model add to a rule of thumb? This function estimates your region from a fixed `multiplier` on its
# cases. It then raises the total wherever that is less than a share, `floor`, of the deaths divided by a fixed fatality
# ratio, `ifr`. It ignores the region's surveys.


# %%
def explore(**rule):
    before, after = estimates["combined"].table, uc.estimate(series, **rule, surveys="ignore").table
    return nb.plot(after["date"], {"rule of thumb": 100 * after["ever_infected"]}, EVER, "Date", OURS,
                   behind={"as above": 100 * before["ever_infected"]})  # fmt: skip


# %%
nb.show(explore(multiplier=2, ifr=0.0066, floor=0.7), "sensitivity", "A rule of thumb, beside the combined estimate.")

# %% [markdown]
# The thin line is the rule of thumb, with two infections for each case, and the pale one is the estimate from above.
# Use the sliders to make them meet on the last day. Do they then meet in the summer of 2020 too?

# %%
sliders = nb.Panel(explore, multiplier=(2, 1, 12, 0.1), ifr=(0.0066, 0.001, 0.02, 0.0001), floor=(0.7, 0, 1, 0.05))
sliders

# %% [markdown]
# ## Which to use when
#
# - **For a US state or a rich country,** use `combined`. It does best of our methods on places that it has not seen.
# - **For a poorer country,** use `combined`, and quote its interval with it. `deaths` will be far too low.
# - **With several recent surveys** and a known antibody test, `serosurvey` does as well. With one old survey, it does
#   not.
# - **In an outbreak's first months,** `testing` is a useful cross-check, with simple bounds. Later it drifts upward.
# - **For the timing of waves,** `admissions` has a shape that does not depend on testing. Do not quote its size.
# - **For another disease,** the coefficients do not apply. Use `deaths`, or `combined` with `calendar = "none"`, and
#   give either one that disease's own fatality ratio and delays.
#
# ## Limits
#
# - Blood left over from routine care is no random sample, and nor are many of the national surveys. If they are biased,
#   so is `combined`.
# - The waning of each US test comes from other studies, and we treat it as exact. Abroad we ignore it.
# - Income is only a stand-in for how well a country counts. A poor country that counts well is put too high, and a
#   richer one that hides its deaths too low.
# - From the counts alone, a country that kept the virus out looks just like one that recorded nothing.
# - These surveys check only the share ever infected. The next notebook has the one test of the share infected at a
#   given moment.
#
# ## Exercises
#
# **1. By hand.** Method A says that 25% were infected, and method B 14%. Both put four fifths of the infections six
# months ago, and the rest last month. The survey reads 14%, with the test that finds 48% and 87%. Which is right?
#
# <details><summary>Answer</summary>
#
# A expects a reading of 14.0%, and B only 7.8%. The method that matches the raw reading is the wrong one.
#
# </details>

# %% jupyter={"source_hidden": true} tags=["answer"]
# The answer to exercise 1, in code
assert np.allclose([total * (0.8 * 0.48 + 0.2 * 0.87) for total in (25, 14)], [13.95, 7.81], atol=0.01)

# %% [markdown]
# **2. A village and a city.** In a rich country, step 1 expects 3 deaths around some day in a village, and 3,000 in a
# city. Each records three times that. By how much does that excess raise each estimate?
#
# <details><summary>Answer</summary>
#
# The village's excess is 19 over 13, and the city's is very nearly 3. The weight is one fifth, so take the fifth root
# of each. The village rises by 8%, and the city by 25%. Six extra deaths are weak evidence.
#
# </details>

# %% jupyter={"source_hidden": true} tags=["answer"]
# The answer to exercise 2, in code
assert np.allclose([excess(3 * due, due) ** 0.2 for due in (3, 3000)], [1.08, 1.245], atol=0.005)

# %% [markdown]
# **3. A fair score.** `serosurvey` is at or near the top of the first table. Use `nb.scores` to find its error in the
# tests `"forecast"` and `"early surveys only"`, and explain the difference.
#
# <details><summary>Answer</summary>
#
# Its error about doubles when it must forecast the winter, and is over five times as large from early surveys alone.
# The first table measures only how well a flexible curve passes through points that it was given.
#
# </details>

# %% jupyter={"source_hidden": true} tags=["answer"]
# The answer to exercise 3, in code
seen, ahead, old = (nb.scores(test)["mae"]["serosurvey"] for test in ["laboratory", "forecast", "early surveys only"])
assert 1.7 < ahead / seen < 2.5
assert old / seen > 5

# %% [markdown]
# **4. Open question.** Suppose that you add a term to the model, and its error on the set-aside countries falls by half
# a point. Have you improved it? How could you find out?
#
# <details><summary>One answer</summary>
#
# You cannot tell yet. There are fewer than 25 such countries, so doing 12 points better in a single one would be
# enough. And you have now read which of them the model misses, so they are no longer a fair test of your ideas. Fix
# your formula first, and then score it on surveys that you have never looked at.
#
# </details>

# %% jupyter={"source_hidden": true} tags=["answer"]
# The answer to exercise 4, in code
assert 12 / aside["regions"] >= 0.5

# %% [markdown]
# **Next:** [the whole pandemic](pandemic.ipynb) takes the model on to 2023, through vaccines, Omicron and home tests.
