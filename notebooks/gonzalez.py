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
# # Gonzalez: infections from hospital admissions
#
# In the spring of 2020 there were few tests for COVID-19, and by summer there were many. So a rise in confirmed cases
# could mean more infections, or only more testing. Hospitals offer a steadier measure, because someone who cannot
# breathe goes to hospital whether or not tests are easy to get.
#
# Gonzalez turns hospital admissions into infections, and concludes that 45% of Americans had been infected by 17
# September 2020. That is five times what deaths imply. In this notebook we build his method, which needs only
# arithmetic, and look for the step where the factor of five comes in.
#
# > Jose E. Gonzalez (2020). Estimating prevalence and time course of SARS-CoV-2 based on new hospital admissions and
# > PCR tests: relevance to vaccination program tactical planning. Preprint. Here it is the `admissions` method.
#
# **Learning goals.** After this notebook you can:
#
# - work out admissions from the number of occupied beds;
# - turn the share infected *now* into the share *ever* infected;
# - explain why a ratio can be steady and still be wrong.
#
# ## Parameters
#
# The first cell holds the settings for the section *Your region*, near the end. Leave them for now: they will make
# sense once you have built the method. The second cell loads our tools. `uc` loads data and makes estimates, and `nb`
# draws figures and tables.

# %% tags=["parameters"]
region = "US"
as_of = "2020-09-17"  # the last day to use; None for 7 March 2021, or "latest"
vintage = None  # which snapshot of the data; None for the usual one
ratio = 516  # US admissions a day for each percent of people infected
ratio_error = 0.02  # its 95% margin, as a share of it
stay = 12  # days in hospital
stay_error = 0.25
detectable_days = 28  # days for which an infection tests positive
detectable_days_low = None  # its lower limit; None keeps it in proportion
draws = 1000  # random draws behind the interval
seed = 0
generation_days = None  # days from one infection to the next, for the reproduction number
variant = "default"  # or "published"
saved = None  # a region saved by `undercount report`, in place of the downloaded data

# %%
import numpy as np
import pandas as pd

import undercount as uc
from undercount import notebook as nb

nb.look_for_data()
OURS = nb.COLOURS["admissions"]

# %% [markdown]
# ## Data
#
# The paper uses the COVID Tracking Project, which gathered each US state's daily reports. States often revised their
# past counts, so we load the files as they stood on 17 September 2020. Each place gets a table with one row a day. We
# need two columns above all: `hospitalized`, the patients in hospital that day, and `admissions`, the running total of
# patients ever admitted. Most states reported the first, and some the second.


# %% tags=["needs-data"]
def renamed(rows):
    return rows.assign(hospitalized=rows["hospitalizedCurrently"], admissions=rows["hospitalizedCumulative"])


# %% [markdown]
# We keep the tables in a dictionary, under each state's two-letter postal code, and check the nation's total of deaths.

# %% tags=["needs-data"]
places = {place: renamed(rows) for place, rows in nb.tracking_project("2020-09-17").groupby("state")}
places["US"] = nation = renamed(nb.tracking_project("2020-09-17", national=True))
nb.say(f"US deaths by 17 September: {nation['death'].iloc[-1]:,.0f}.")

# %% [markdown]
# The paper gives the same number of deaths, to the person, so we have the right snapshot.
#
# ## Model
#
# ### Step 1: from beds to admissions
#
# Write $H_t$ for the number of patients in hospital on day $t$, and $a_t$ for the number admitted that day. If a stay
# lasts 12 days, about a twelfth of the patients leave each day. The day's admissions must have replaced those who left,
# and also made up any rise since the day before:
#
# $$a_t = H_t - H_{t-1} + H_t / 12$$


# %%
def from_beds(beds, stay=12):
    return np.diff(beds, prepend=np.nan) + beds / stay


# %% [markdown]
# Try it on four days. The first has no day before it, so its answer is `nan`, which stands for "not a number".

# %%
from_beds(np.array([108, 120, 120, 96]))

# %% [markdown]
# On the second day 10 patients left, and yet the wards gained 12, so 22 were admitted. On the third, 10 replaced 10. On
# the fourth the wards emptied faster than a 12-day stay allows, and the formula gives a negative number. The paper
# keeps such days, which tend to cancel against the days around them.
#
# Many states began to count beds only in April or later. Where the formula has no answer, we use the day's rise in the
# running total of admissions. A blank in that total means that it stood still, and before its first report it is 0.


# %%
def admitted(counts):
    inferred = from_beds(counts["hospitalized"].to_numpy())
    reported = np.diff(counts["admissions"].ffill().fillna(0), prepend=0)
    return np.where(np.isnan(inferred), reported, inferred)


# %% [markdown]
# ### Step 2: smooth out the week
#
# Hospitals report less at weekends. To remove that rhythm, replace each day by the mean of itself and the six days
# before it, or as many of those as there are. This is called a *trailing* mean, because it looks only backwards.


# %%
def weekly(values):
    return np.array([np.mean(values[max(day - 6, 0) : day + 1]) for day in range(len(values))])


# %% [markdown]
# We need an epidemic to try this on. `uc.simulate()` makes a **simulated** region of two million people, for which we
# know the truth. Its `reported` table has the same two columns.

# %%
world = uc.simulate()
days, daily = world.reported.index, admitted(world.reported)
page = nb.plot(days, {"weekly mean": weekly(daily)}, "Admissions a day", colour=OURS, behind={"day by day": daily})
nb.show(page, "admissions", "Simulated admissions, day by day and as a weekly mean, rise in two waves.")

# %% [markdown]
# The pale line is the admissions of each day, and the coloured line is their weekly mean. There are two waves. The mean
# is smoother, and it runs about three days late, since the middle of its week is three days ago.
#
# ### Step 3: from admissions to the share infected now
#
# The share of people who are infected on a given day is called the *prevalence*. The paper's central claim is that the
# US has **516 admissions a day for each percent of prevalence**. We will see below where that number comes from. A
# smaller place has fewer admissions at the same prevalence, so we scale 516 by its share of the 328.24 million people
# in the US. For a place with $N$ people,
#
# $$\text{percent currently infected} = \frac{\text{weekly mean of } a_t}{516 \times N / 328{,}240{,}000}$$


# %%
def prevalence(admissions, population, ratio=516):
    return admissions / (ratio * population / 328.24e6)


# %% [markdown]
# For example, the whole country with 2,580 admissions a day has five times 516, and so is 5% infected.

# %%
prevalence(2580, 328.24e6)

# %% [markdown]
# ### Step 4: from infected now to ever infected
#
# If we add up the prevalence over all days, we count each person once for every day of their infection. The paper takes
# an infection to be detectable for 28 days, so dividing the running sum by 28 counts each person once. A prevalence of
# 5% that lasts for 56 days means that $5 \times 56 / 28 = 10$ percent were infected. The paper calls this share
# "recovered". We call it *ever infected*.
#
# That is the whole method. Here are the four steps together.


# %%
def gonzalez(counts, population):
    current = prevalence(weekly(admitted(counts)), population)
    return pd.DataFrame({"current": current, "ever": np.cumsum(current) / 28}, counts.index)


# %% [markdown]
# ### Does the library agree?
#
# The library has the same method, as `uc.estimate(..., "admissions", variant="published")`. It returns shares where we
# have percentages. We assert that the two agree on every day, and draw ours over it.

# %%
plain = gonzalez(world.reported, world.population)["ever"]
library = 100 * uc.estimate(world, "admissions", variant="published").table["ever_infected"]
assert np.allclose(plain, library)

# %%
curves = {"our four steps": plain, "simulated truth": 100 * world.truth["ever_infected"]}
page = nb.plot(days, curves, "Ever infected (% of people)", colour=OURS, behind={"the library": library})
nb.show(page, "plain", "Our four steps lie on the library's answer, and close to the simulated truth.")

# %% [markdown]
# Our line lies on the library's wide one, and the dashed truth is close by. That is no credit to the number 516: the
# simulation was built so that it holds. What the library adds is an interval, for which it repeats the four steps a
# thousand times with slightly different assumptions.
#
# You now have the whole method. `gonzalez(places["NY"], 19.45e6)` would run it on New York.
#
# ## The paper's results
#
# ### Where 516 comes from (figures 1 and 2)
#
# *Positivity* is the percentage of tests that come back positive. While tests were scarce, only the very ill got one,
# so positivity was far above prevalence. The paper argues that this bias has gone once positivity stops falling as
# tests increase. Let us work out the nation's tests, positivity and admissions, all as weekly means.

# %% tags=["needs-data"]
tests, positives = (weekly(nation[column].to_numpy()) for column in ["totalTestResultsIncrease", "positiveIncrease"])
us = pd.DataFrame({"tests": tests, "positives": positives, "admissions": weekly(admitted(nation))}, nation.index)
us["positivity"] = 100 * us["positives"] / us["tests"]
us["ratio"] = us["admissions"] / us["positivity"]

# %% jupyter={"source_hidden": true} tags=["needs-data"]
# Draws figures 1 and 2
page, (left, right) = nb.figure(1, 2, size=(8, 3.4))
shown, across = us["2020-03-17":], "Tests a day (thousands)"
nb.scatter(shown["tests"] / 1000, shown["positivity"], "Positivity (% of tests)", across, OURS, axes=left)
nb.scatter(shown["tests"] / 1000, shown["ratio"], "Admissions a day per % positive", across, OURS, axes=right)
right.axhline(516, color=nb.DATA, linewidth=1)
nb.show(page, "figures-1-2", "Above 500,000 tests a day, positivity and its ratio to admissions both level off.")

# %% [markdown]
# Each dot is a day, placed by the number of tests. On the left, positivity falls from over 20% until there are about
# 500,000 tests a day, and then wanders between 5% and 8%. On the right is admissions divided by positivity. Beyond
# 500,000 tests it scatters about the horizontal line, which is the paper's 516.
#
# So 516 is really the admissions for each percent *of tests* that is positive. The paper uses it as the admissions for
# each percent *of people* who are infected. This is the step to question. People who have symptoms, or who met a case,
# are tested far more often than the rest, however many tests there are.
#
# ### The course of the epidemic (figures 3A and 4)
#
# Now run the method on the nation. For comparison, we also take positivity itself as the prevalence, all the way back
# to the spring.

# %% tags=["needs-data"]
course = gonzalez(nation, 328.24e6)
by_tests = pd.DataFrame({"current": us["positivity"]["2020-03-17":], "ever": us["positivity"].cumsum() / 28})

# %% jupyter={"source_hidden": true} tags=["needs-data"]
# Draws figures 3A and 4
page, panels = nb.figure(1, 2, size=(8, 3.4))
for axes, column, name in zip(panels, course, ["Currently infected", "Ever infected"], strict=True):
    curves, behind = {"by admissions": course[column]}, {"by positivity": by_tests[column]}
    nb.plot(course.index, curves, f"{name} (% of people)", colour=OURS, behind=behind, axes=axes)
nb.show(page, "figures-3a-4", "Admissions give a lower spring peak than positivity, and 45% ever infected against 71%.")

# %% [markdown]
# The left panel shows prevalence, and the right its running sum divided by 28. The two measures agree in summer,
# because that is where 516 was fitted, apart from a spike in July that we will come back to. In spring, admissions
# lower the peak from 22% to 14%, and so the total falls from 71% to 45%.
#
# The paper gives no interval. The library makes one from the paper's own ranges: 2% either way for the ratio, 25%
# either way for the stay, and 17 to 28 days for detection.

# %% tags=["needs-data"]
national = uc.estimate(uc.load("US", vintage="2020-09-17"), "admissions", variant="published")
nb.say(f"Ever infected by 17 September, with its 95% interval: {nb.interval(national.latest, 'ever_infected')}.")

# %% [markdown]
# The interval lies mostly above the estimate, since 28 days is the top of its range. It leaves out the doubt about
# positivity altogether.
#
# ### The states (table 2)
#
# Table 2 of the paper gives both shares on 18 August for 53 places: the states, the District of Columbia, Puerto Rico
# and the nation. We run our function on each, and fetch the printed numbers to set beside ours.

# %% tags=["needs-data"]
people = {code[3:]: uc.load(code, "2020-09-17").population for code in [*nb.region_codes("us-states"), "US-PR"]}
people = pd.Series({**people, "US": 328.24e6})
courses = {place: gonzalez(places[place], population) for place, population in people.items()}
ours = pd.DataFrame({place: one.loc["2020-08-18"] for place, one in courses.items()}).T

# %% tags=["needs-data"]
printed, keys = nb.printed("gonzalez"), {"current": "current", "ever": "recovered", "mortality": "mortality"}
theirs = pd.DataFrame({name: {p: printed[f"table2_{p}_{key}"] for p in people.index} for name, key in keys.items()})

# %% jupyter={"source_hidden": true} tags=["needs-data"]
# Draws table 2 against our values, and names the places that are furthest off
page, panels = nb.figure(1, 2, size=(8, 3.8))
for axes, column, name in zip(panels, ours, ["Currently infected", "Ever infected"], strict=True):
    nb.scatter(theirs[column], ours[column], f"{name}, ours (%)", "As printed (%)", OURS, equal=True, axes=axes)
    for place in (ours[column] - theirs[column]).abs().nlargest(4).index:
        axes.annotate(f" {place}", (theirs[column][place], ours[column][place]), size=8)
nb.show(page, "table-2", "Most places lie on the line of equality for prevalence, and near it for the total.")

# %% [markdown]
# Each dot is a place, with the paper's value across and ours up. On the grey line they are equal. Let us count how
# close we come.

# %% tags=["needs-data"]
exact, near = (ours["current"] - theirs["current"]).abs() <= 0.05, (ours["ever"] / theirs["ever"] - 1).abs() < 0.05
nb.say(f"Of 53 places, {exact.sum()} match in prevalence to the printed digit, and {near.sum()} in total within 5%.")

# %% [markdown]
# So many exact matches show that these four steps are what the author did. We found three details by trying
# alternatives, since the text does not settle them: that the mean trails, the 328.24 million, and that Florida and
# Kansas use their beds once they report them. Two misses look like slips. Kentucky's prevalence fits the population of
# Kansas, and that of Massachusetts fits its reported admissions.
#
# The table's third column is *mortality*, meaning deaths as a percentage of those ever infected. To test that column by
# itself, we divide each place's deaths by the paper's own total, and try the deaths of several dates.


# %% tags=["needs-data"]
def mortality(day):
    deaths = pd.Series({place: places[place]["death"][day] for place in people.index})
    return 100 * deaths / (theirs["ever"] / 100 * people)


# %% tags=["needs-data"]
for day in ["2020-08-18", "2020-09-05", "2020-09-17"]:
    matches = (mortality(day) - theirs["mortality"]).abs() <= 0.005
    nb.say(f"With the deaths of {day}, {matches.sum()} of the 53 match to the printed digit.")

# %% [markdown]
# The table is dated 18 August, but its deaths are those of about 5 September, a date that we found by searching. The
# paper was probably worked out on a download of that week. That may also be why its totals are a little off ours.
#
# ### Against antibody tests (figure 5)
#
# An *antibody test* looks in the blood for the traces of a past infection, so its positivity should follow the share
# ever infected. Four states reported such tests. We take each two weeks' tests together.


# %% tags=["needs-data"]
def antibodies(place):
    fortnight = places[place][["positiveTestsAntibody", "totalTestsAntibody"]].diff(14)
    return 100 * fortnight["positiveTestsAntibody"] / fortnight["totalTestsAntibody"]


# %% jupyter={"source_hidden": true} tags=["needs-data"]
# Draws figure 5
page, panels = nb.figure(2, 2, size=(8, 5), sharex=True, sharey=True)
for axes, place in zip(panels.flat, ["CO", "GA", "SC", "TX"], strict=True):
    curves = {"ever infected": courses[place]["ever"], "currently infected": courses[place]["current"]}
    behind = {"antibody tests positive": antibodies(place)}
    nb.plot(places[place].index, curves, "% of people, or of tests", colour=OURS, behind=behind, title=place, axes=axes)
nb.show(page, "figure-5", "In four states, antibody positivity stays far below the estimated share ever infected.")

# %% [markdown]
# In Colorado, Georgia, South Carolina and Texas, the solid line of the estimate climbs far above the pale line of the
# antibody tests. The paper concludes that antibodies fade within weeks. They do fade, but over many months, and some
# tests hardly lose them at all. The simpler reading is that the estimate is too high.
#
# ### Is a stay 12 days? (table 1)
#
# Ten states reported both beds and admissions, so they can test step 1. We add up each kind of admissions over the days
# up to 18 August that have both. If 12 days is right, the two sums are equal.


# %% tags=["needs-data"]
def reported_over_inferred(counts):
    both = pd.DataFrame({"reported": counts["admissions"].diff(), "inferred": from_beds(counts["hospitalized"])})
    sums = both[:"2020-08-18"].dropna().sum()
    return sums["reported"] / sums["inferred"]


# %% tags=["needs-data"]
ten = ["GA", "KY", "MA", "MD", "MN", "NY", "RI", "SC", "TN", "VA"]
stays = pd.DataFrame({"ratio": [reported_over_inferred(places[place]) for place in ten]}, ten)
stays["stay"] = 12 / stays["ratio"]
nb.table(stays.set_axis(["Reported over inferred", "Implied stay, days"], axis=1).T, 2)

# %% [markdown]
# The first row is the ratio of the two sums, and the second is the stay that the paper infers from it. Twelve days is
# about right on average, but a single state can be off by 40% either way.
#
# ### Who should be vaccinated first?
#
# The paper would send vaccine to the states with the most people still *susceptible*, meaning never infected, and the
# most infected now. It gives no formula. We rank by the product of the two, since new infections arise when the two
# groups meet.

# %% tags=["needs-data"]
priority = pd.DataFrame({"Susceptible, %": 100 - ours["ever"] - ours["current"], "Infected, %": ours["current"]})
nb.table(priority.loc[priority.drop("US").prod(axis=1).nlargest(8).index].T)

# %% [markdown]
# The ranking favours the states of the summer wave. The paper also proposes using the method on counties. New York City
# publishes admissions for its five, so we can try.

# %% tags=["needs-data"]
for county in ["US-36005", "US-36047", "US-36061", "US-36081", "US-36085"]:
    found = uc.estimate(uc.load(county, as_of="2020-09-17"), "admissions", variant="published")
    nb.say(f"{found.series.name}: {nb.percent(found.latest['ever_infected'])} ever infected.")

# %% [markdown]
# Here the method breaks in plain sight: it has more people infected than live there.
#
# ## Published beside reproduced
#
# These are the paper's headline claims. One counts as reproduced if our value rounds to the printed one. The appendix
# checks the paper's other numbers.

# %% jupyter={"source_hidden": true} tags=["needs-data"]
# Enters the headline claims in the ledger
now, ever = course.iloc[-1]
summer = us["2020-06-25":"2020-08-31"].mean()
nb.check("gonzalez", {
    "recovered": ever, "recovered_people": 3.31 * ever, "susceptible": 100 - ever - now,
    "mortality": 100 * nation["death"].iloc[-1] / (ever * 3.31e6),
    "ratio_25": summer["admissions"] / summer["positivity"],
    "table2_NJ_recovered": ours["ever"]["NJ"], "table2_NY_recovered": ours["ever"]["NY"],
})  # fmt: skip

# %% [markdown]
# The 45% holds, given 516, and most of the others are near misses. But 516 itself does not hold: the same data gives
# about 550, which would lower the headline to 42%. Part of that gap comes from a single day. Florida first reported its
# 6,974 patients on 10 July, and in the nation's count they look like a flood of admissions. That is the spike that we
# saw.
#
# ## Your region
#
# Now choose a region in the parameters cell, and run the notebook again. The library's default variant differs from the
# paper's in ways that suit new data. It repairs faults in the counts, and prefers reported admissions to inferred ones.
# It smooths without running three days late, never lets admissions fall below zero, and takes the US to have 331
# million people. Set `variant = "published"` for the four steps above.

# %%
series = nb.region(region, as_of, vintage, saved)
assumed = {"ratio": ratio, "stay": stay, "detectable_days": detectable_days, "variant": variant}
doubts = {"ratio_error": ratio_error, "stay_error": stay_error, "detectable_days_low": detectable_days_low}
result = uc.estimate(series, "admissions", **assumed, **doubts, draws=draws, seed=seed, generation_days=generation_days)
result

# %% [markdown]
# The summary is for the last day, with 95% intervals in brackets. Its *reproduction number* is the number of people
# whom each infected person goes on to infect, so above 1 the epidemic grows. The notes say what was repaired in the
# data, and what to doubt. The figure shows the whole course, with the interval shaded.

# %%
nb.show(result.plot(), "region", f"The shares ever and currently infected in {series.name}, by the admissions method.")

# %% [markdown]
# ## Sensitivity
#
# How much does the answer depend on the three assumptions? This function estimates your region again with other values,
# and draws the result over the first one. We try a ratio of 2,500, about five times the paper's.


# %%
def explore(**changed):
    table = uc.estimate(series, "admissions", **(assumed | changed), draws=20).table
    label = ", ".join(f"{name} = {value:g}" for name, value in changed.items())
    curves, before = {label: 100 * table["ever_infected"]}, {"as above": 100 * result.table["ever_infected"]}
    return nb.plot(table["date"], curves, "Ever infected (% of people)", colour=OURS, behind=before)


# %%
nb.show(explore(ratio=2500), "sensitivity", "The estimate with a ratio of 2,500, beside the chosen one.")

# %% [markdown]
# The new curve has the same shape as the pale one, at another height. The ratio and the detection period only scale the
# answer. Its shape comes from the hospitals, and may be right even where its size is not. Try the sliders. The stay
# matters only where admissions are inferred from beds.

# %%
ranges = {"ratio": (ratio, 200, 4000, 1), "stay": (stay, 4, 25, 1), "detectable_days": (detectable_days, 7, 40, 1)}
sliders = nb.Panel(explore, **ranges)
sliders

# %% [markdown]
# ## Limits
#
# - Test positivity is not prevalence. This one step makes the estimates several times too high, and by winter many
#   states pass 100%.
# - The share of infections that is admitted depends on age, on care and on free beds. The method takes one share for
#   all places and months.
# - A state's patients before its first report are missed.
# - The interval covers only the doubts that the paper names, and holds almost none of the antibody surveys. The
#   [comparison](comparison.ipynb) scores the method.
#
# ## Exercises
#
# **1. By hand.** A state of 3,282,400 people has 590 patients in hospital on Monday, and 600 on Tuesday. How many were
# admitted on Tuesday? If the whole week was like that, what share does the method say is infected?
#
# <details><summary>Answer</summary>
#
# $10 + 600 / 12 = 60$ were admitted. The state is a hundredth of the US, so its ratio is 5.16, and $60 / 5.16$ is
# 11.6%.
#
# </details>

# %% jupyter={"source_hidden": true} tags=["answer"]
# The answer to exercise 1, in code
assert round(prevalence(from_beds(np.array([590, 600]))[1], 3_282_400), 1) == 11.6

# %% [markdown]
# **2. A hidden assumption.** What share of infections goes to hospital, if the ratio is 516 and an infection lasts 28
# days?
#
# <details><summary>Answer</summary>
#
# One percent infected is 3.28 million people. To keep that up takes $3{,}280{,}000 / 28$, or 117,000, new infections a
# day. So the share is $516 / 117{,}000$, or 0.44%. That is less than the 0.66% of infections that
# [Noh and Danuser](noh.ipynb) take to be *fatal*. Both cannot be right.
#
# </details>

# %% jupyter={"source_hidden": true} tags=["answer"]
# The answer to exercise 2, in code
assert round(100 * 516 / (3.2824e6 / 28), 2) == 0.44

# %% [markdown]
# **3. Steady is not correct.** Suppose that 1.5% of people are infected, and that they are five times as likely to be
# tested as the rest. What is the positivity? What happens to it when tests double?
#
# <details><summary>Answer</summary>
#
# It is $5 \times 1.5 / (5 \times 1.5 + 98.5)$, or 7.1%, and doubling everyone's chance of a test leaves it there. So
# the level stretch in figure 1 fits a fivefold bias just as well as it fits none.
#
# </details>

# %% jupyter={"source_hidden": true} tags=["answer"]
# The answer to exercise 3, in code
rates = [5 * chance * 0.015 / (5 * chance * 0.015 + chance * 0.985) for chance in (0.001, 0.002)]
assert np.allclose(rates, 0.071, atol=5e-4)

# %% [markdown]
# **4. Open question.** How would you rescue the method? Try your idea on `world`, starting from a ratio that you know
# to be wrong. `world.surveys[0]` is an antibody survey of a random sample, with a `date` and a `reading`.
#
# <details><summary>One answer</summary>
#
# Keep the shape, and take the size from the random sample. Rescale the curve so that it meets the survey a week before
# its date, since antibodies take that long to appear. In the simulation, that ends within a fifth of the truth. A real
# survey must first be [corrected for its test](halem.ipynb).
#
# </details>

# %% jupyter={"source_hidden": true} tags=["answer"]
# The answer to exercise 4, in code
wrong, survey = 5 * plain, world.surveys[0]
rescued = wrong * survey.reading / wrong[survey.date - pd.Timedelta(days=7)]
assert abs(rescued.iloc[-1] / world.truth["ever_infected"].iloc[-1] - 1) < 0.2

# %% [markdown]
# **Next:** [Hamilton](hamilton.ipynb) asks what positive tests can tell us, once we allow for who gets tested.
#
# ## Appendix: the paper's other numbers
#
# The lesson is over. The folded cells below set the paper's other numbers beside ours, for the project's *ledger*, the
# table of what reproduces. First come the figures in its text. It converts shares to millions with a population of 331
# million. Its positivities for single states on 18 August are those of that one day, and not weekly means. Figure 3B
# also uses the deaths from pneumonia and influenza, which are not among our sources, so that claim is not checked.

# %% jupyter={"source_hidden": true} tags=["needs-data"]
# Enters the national figures
late_june = us["2020-06-21":"2020-08-31"]
nb.check("gonzalez", {
    "deaths": nation["death"].iloc[-1], "recovered_caption": 3.31 * ever, "current": now, "current_people": 3.31 * now,
    "susceptible_people": 3.31 * (100 - ever - now), "projection": ever + 5 * 120 / 28,
    "peak": course["current"].max(), "trough": course["current"]["2020-03-26":].min(),
    "positivity_peak": by_tests["current"].max(), "positivity_recovered": by_tests["ever"].iloc[-1],
    "plateau": us.query("tests > 500_000")["positivity"].mean(), "shortest": 28 * ours["ever"].max() / 100,
    "ratio_21": late_june["admissions"].mean() / late_june["positivity"].mean(),
    "ratio_margin": 1.96 * late_june["ratio"].sem(),
    "r_squared": us["2020-05-17":].resample("W-SAT").mean().corr().loc["admissions", "positivity"] ** 2,
})  # fmt: skip

# %% jupyter={"source_hidden": true} tags=["needs-data"]
# Enters the figures for single states
positive = {place: 100 * rows["positiveIncrease"] / rows["totalTestResultsIncrease"] for place, rows in places.items()}
nb.check("gonzalez", {
    **{f"{place}_admissions": ours["current"][place] for place in ["AZ", "FL", "SD", "NY"]},
    **{f"{place}_positivity": positive[place]["2020-08-18"] for place in ["AZ", "FL", "SD", "NY"]},
    **{f"{place}_latest": positive[place].iloc[-1] for place in ["NJ", "NY"]},
    "NY_march": courses["NY"]["ever"]["2020-03-29"], "GA_mean": courses["GA"]["current"]["2020-07-18":].mean(),
    "FL_march": courses["FL"]["ever"]["2020-04-01"], "FL_april": courses["FL"]["ever"]["2020-04-10"],
    "CO_mean": courses["CO"]["current"]["2020-05-09":"2020-09-06"].mean(),
    "GA_antibody": antibodies("GA").iloc[-1] - antibodies("GA")["2020-07-18"],
})  # fmt: skip

# %% [markdown]
# Last come the cells of tables 1 and 2. As above, mortality is worked out from the paper's own totals and the deaths of
# 5 September, so it tests that one division and not the method.

# %% jupyter={"source_hidden": true} tags=["needs-data"]
# Enters the cells of tables 1 and 2
table_1 = pd.concat([stays, stays.agg(["mean", "std", "median"])])
table_2 = ours.assign(mortality=mortality("2020-09-05")).rename(columns=keys)
for name, cells in [("table1", table_1), ("table2", table_2)]:
    nb.check("gonzalez", {f"{name}_{row}_{column}": value for (row, column), value in cells.stack().items()})
