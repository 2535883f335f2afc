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
# # Halem: infections from an antibody survey
#
# After an infection, the body makes *antibodies*, which a blood test can find months later. So testing a sample of
# people seems to answer our question directly. In April 2020, such a survey found antibodies in 19.9% of the people
# sampled in New York City.
#
# But antibodies take weeks to appear, and most of the city's infections were recent. To correct for that we need to
# know when people were infected, so Halem fits a model of the epidemic to the confirmed cases and the survey together.
# He finds that a perfect test would have read 28%. In this notebook we build his model and fit it ourselves.
#
# > Michael Halem (2020). Calibrating an epidemic compartment model to seroprevalence survey data. medRxiv,
# > [doi:10.1101/2020.05.27.20110478](https://doi.org/10.1101/2020.05.27.20110478). Here it is the `serosurvey` method.
#
# **Learning goals.** After this notebook you can:
#
# - turn infections into a survey's reading, and a reading back into infections;
# - simulate an epidemic as flows between groups of people, and fit it to data;
# - explain why cases alone cannot say what share of infections is confirmed.
#
# ## Parameters
#
# The first cell holds the settings for the section *Your region*, near the end. Leave them for now: they will make
# sense once you have built the method. The second cell loads our tools. `uc` loads data and makes estimates, `nb` draws
# figures and tables, and `sirx` is the library's solver, against which we will check our own.

# %% tags=["parameters"]
region = "US-NY"
as_of = None  # the last day to use; None for 7 March 2021, or "latest"
vintage = None  # which snapshot of the data; None for the usual one
infectious_days = 8  # mean days for which an unconfirmed infection spreads
start_cases = 20  # the fit starts when this many are confirmed
knot_days = 14  # days between changes of course in transmission
drift = 0.4  # how freely the confirmation rate moves
survey_error = 0.15  # beyond sampling, as a share of the reading
ramp_days = 16  # days over which transmission falls, in the published variant
generation_days = None  # days from one infection to the next, for the reproduction number
variant = "default"  # or "published"
saved = None  # a region saved by `undercount report`, in place of the downloaded data

# %%
import numpy as np
import pandas as pd
from scipy.optimize import least_squares

import undercount as uc
from undercount import notebook as nb
from undercount.solvers import sirx

OURS, EVER = nb.COLOURS["serosurvey"], "Ever infected (% of people)"

# %% [markdown]
# ## Data
#
# The paper prints all its inputs, so its results need no download. There are three: the cases, the antibody test and
# the survey.
#
# Its table 6 has the city's running total of confirmed cases, up to 16 May. The last day's count, 566, is twice the 283
# that the city had then reported, which the paper does not mention.

# %%
counts = nb.paper_table("halem-cases", index_col="date", parse_dates=True)[["cases"]].astype(float)

# %% [markdown]
# Table 5 describes the antibody test, or *assay*. No test is perfect, and two numbers say how it errs. Its
# *sensitivity* is the share of infected people in whom it finds antibodies. Its *specificity* is the share of
# uninfected people whom it rightly clears, here 98.85%. The sensitivity depends on the time since infection, and
# `assay.curve` lists it day by day, from day 0.


# %%
def assay_of(name):
    rows = nb.paper_table("halem-assays").query("assay == @name")
    return nb.Assay(name, tuple(rows["day"]), tuple(rows["sensitivity"]), rows["specificity"].iloc[0], stepwise=True)


# %%
assay = assay_of("wadsworth")
page = nb.plot(range(45), {"the Wadsworth assay": 100 * assay.curve(45)}, "Sensitivity (%)", "Days since infection")
nb.show(page, "assay", "The test's sensitivity climbs in steps from 18% to 88% over 30 days.")

# %% [markdown]
# The sensitivity climbs in steps from 18% to 88%. For more than three weeks, the test misses over half of the infected.
# So a survey's result depends on *when* people were infected, and not only on how many.
#
# Table 2 has the survey, which the state released three times as the sample grew.

# %%
releases = nb.paper_table("halem-surveys")
shown = releases[["released", "surveyed", "city_percent"]]
nb.table(shown.set_axis(["Released", "Surveyed in the state", "Positive in the city, %"], axis=1), index=False)

# %% [markdown]
# We call the share that tests positive the survey's *reading*. Halem takes the last one, and dates it 25 April, the
# middle of the sampling. About 6,500 of those sampled lived in the city, so chance alone could move the reading by a
# point either way. We put all three inputs into one `Series`, the library's container for a region, with the city's
# population.

# %%
survey = nb.Survey(pd.Timestamp("2020-04-25"), pd.Timestamp("2020-05-01"), 0.199, low=0.189, high=0.209, assay=assay)
city = uc.Series("US-NYC", "New York City", 8_623_000, counts, surveys=(survey,))

# %% [markdown]
# ## Model
#
# ### Step 1: what a survey reads
#
# Start with a town of three groups. Ten percent were infected long ago, and the test finds 90% of them. Ten percent
# were infected last week, and it finds 20% of them. The other 80% were never infected, and it wrongly flags 1% of them.
# So the reading is $9 + 2 + 0.8 = 11.8$ percent, although 20% were infected.
#
# In general there is a group for each day. Let $c_t$ be the share of people who were infected on day $t$, and let the
# survey be on day $s$. Let $p_d$ be the sensitivity $d$ days after infection, and $q$ the specificity. The reading is
# the true positives of every day up to the survey, plus the false positives among everyone else:
#
# $$\text{reading} = \sum_{t \leq s} p_{s-t}\,c_t + (1 - q)\,(1 - \sum_{t \leq s} c_t)$$
#
# This is the paper's equation 13. In code, we reverse the sensitivities, because the last day's infections are the
# newest.


# %%
def reading(infections, sensitivity, specificity):
    return infections @ sensitivity[::-1] + (1 - specificity) * (1 - infections.sum())


# %% [markdown]
# Check it on the town.

# %%
nb.say(f"The town reads {reading(np.array([0.1, 0.1]), np.array([0.2, 0.9]), specificity=0.99):.1%}.")

# %% [markdown]
# The equation also runs backwards, if we know the *timing* of the infections. In the town, half are old and half are
# new, so the test finds 55% of them. A share $c$ infected then reads $0.55\,c + 0.01\,(1 - c)$, and setting that to
# 11.8% gives back $c = 20\%$. So we need the timing, and that is what a model of the epidemic is for.
#
# ### Step 2: one moment of an epidemic
#
# The model sorts the $N$ people of the city into four groups, or *compartments*, whose letters give it the name SIRX:
#
# - $S$ are the *susceptible*, who have never been infected.
# - $I$ are the *infectious*, who can pass the infection on.
# - $R$ have *recovered* or died, without ever being confirmed.
# - $X$ are the *confirmed* cases, who are isolated and infect nobody.
#
# Three rates move people between them. Each infectious person has $b$ contacts a day that would pass on the infection,
# and a share $S/N$ of those are with someone susceptible. So $b$ is called the *transmission rate*. Each day a share
# $g$ of the infectious recover, and a share $k$ are confirmed. The paper fixes $g = 1/8$, for an illness of eight days.
# With a prime for the change per day,
#
# $$S' = -b\,I\,S / N \qquad I' = b\,I\,S / N - (g + k)\,I \qquad X' = k\,I$$
#
# We need no equation for $R$, which is everyone else. To move forward by a short time, we let each compartment change
# at its present rate. This is called *Euler's method*.


# %%
def advance(susceptible, infectious, confirmed, b, k, people, time):
    infected, found, recovered = b * infectious * susceptible / people, k * infectious, infectious / 8
    return susceptible - time * infected, infectious + time * (infected - found - recovered), confirmed + time * found


# %% [markdown]
# Try one whole day, in a town of 1,000 with 80 infectious. With $b = 0.5$ they infect $0.5 \times 80 \times 0.9 = 36$
# others. Meanwhile 10 of them recover, and with $k = 0.025$, two are confirmed.

# %%
advance(susceptible=900, infectious=80, confirmed=5, b=0.5, k=0.025, people=1000, time=1)

# %% [markdown]
# Of the 12 who stopped being infectious, 2 were confirmed. In general, the share of infections that is ever confirmed
# is $Q = k / (k + g)$.
#
# ### Step 3: the whole epidemic
#
# The city locked down in March, and transmission fell. Halem lets $b$ start at $b_0$ on the first day, fall in a
# straight line for 16 days until it is $F$ times that, and then stay there. We call this the *ramp*. (The paper's
# equation 7 misprints it.)


# %%
def transmission(day, b0, factor):
    return b0 * (1 + (factor - 1) * min(day / 16, 1))


# %% [markdown]
# We also need the compartments on the first day. Suppose that it has $X_0$ confirmed cases in all, and $x_0$ new ones.
# New cases are $k I$, so $I = x_0 / k$. For every $k$ people who were confirmed, $g$ recovered unseen, so
# $R = X_0\,g / k$. Everyone else is susceptible.


# %%
def first_day(total, new, k, people):
    infectious, recovered = new / k, total / 8 / k
    return people - infectious - recovered - total, infectious, total


# %% [markdown]
# So five *unknowns* decide the whole epidemic: $X_0$, $x_0$, $b_0$, $k$ and $F$. Infections can double in a day, so a
# day is too long a step. We take 100 steps a day, and keep $S$, $I$ and $X$ at the start of each day.


# %%
def epidemic(total, new, b0, k, factor, people, days):
    states = [first_day(total, new, k, people)]
    for step in range(100 * (days - 1)):
        states.append(advance(*states[-1], transmission(step / 100, b0, factor), k, people, 0.01))
    return np.array(states[::100]).T


# %% [markdown]
# The fit starts on the first day with at least 20 confirmed cases, which here is 7 March. From then on it uses each
# day's total, from the table `series.counts`, and each day's new cases, which are the rise in the total since the day
# before. If there is no day before, the whole total is new.


# %%
def observed(series):
    totals = series.counts["cases"].dropna()
    return pd.DataFrame({"total": totals, "new": np.diff(totals, prepend=0)})[totals >= 20]


# %% [markdown]
# Let us guess the unknowns, and see how we do. We take $X_0$ and $x_0$ from the first day's data, and try $b_0 = 0.7$,
# $k = 0.01$ and $F = 0.2$.


# %%
def first_guess(cases):
    return [*cases.iloc[0].tolist(), 0.7, 0.01, 0.2]


# %%
cases = observed(city)
*_, confirmed = epidemic(*first_guess(cases), city.population, len(cases))
page = nb.plot(cases.index, {"our guess": confirmed}, "Confirmed cases", colour=OURS, behind={"data": cases["total"]})
nb.show(page, "guess", "The guessed epidemic has far fewer confirmed cases than the city had.")

# %% [markdown]
# The pale line is the city's total of cases, and our guess falls far short of it. We could go on guessing, but a
# computer does it better, if we tell it what counts as a good fit.
#
# ### Step 4: what the survey would read in this epidemic
#
# Halem assumes that the survey sampled nobody with a confirmed case. The people whom it could find are then the
# unconfirmed infections, $I + R$, which is $N - S - X$. Each day's rise in that number is the day's group, and the
# first day's group is the whole number on that day. We divide by $N - X$ on the day of the survey, the people who could
# be sampled, and use step 1.


# %%
def survey_reads(susceptible, confirmed, people, day, assay):
    unconfirmed = (people - susceptible - confirmed)[: day + 1]
    infections = np.diff(unconfirmed, prepend=0) / (people - confirmed[day])
    return reading(infections, assay.curve(day + 1), assay.specificity)


# %% [markdown]
# ### Step 5: fit
#
# We measure each error as the logarithm of the model's value over the observed one, so that being 10% off counts the
# same on a small day as on a large one. There is an error for each day's total, and one for each day's new cases,
# leaving out any day that had none. The model's new cases are the rise in $X$, or $x_0$ on the first day. (`np.r_`
# joins arrays end to end.)


# %%
def case_errors(confirmed, new, cases):
    modelled, seen = np.r_[confirmed, new, np.diff(confirmed)], np.r_[cases["total"], cases["new"]]
    return np.log(modelled[seen > 0] / seen[seen > 0])


# %% [markdown]
# One more error compares the model's reading with that of the region's first survey, `series.surveys[0]`, which has a
# `date`, a `reading` and an `assay`. Alone among so many it would be ignored, so its square is given a weight of
# 100,000, which in effect forces the model to meet it.


# %%
def errors(unknowns, cases, people, survey):
    susceptible, _, confirmed = epidemic(*unknowns, people, len(cases))
    reads = survey_reads(susceptible, confirmed, people, (survey.date - cases.index[0]).days, survey.assay)
    return np.r_[case_errors(confirmed, unknowns[1], cases), 100_000**0.5 * np.log(reads / survey.reading)]


# %% [markdown]
# SciPy's `least_squares` starts from our guess, and adjusts the unknowns until the sum of the squared errors is as
# small as it can make it. We let it work on their logarithms, so that none of them can turn negative.


# %%
def halem(series):
    cases = observed(series)
    given = cases, series.population, series.surveys[0]
    best = least_squares(lambda logs: errors(np.exp(logs).tolist(), *given), np.log(first_guess(cases)), x_scale=0.1)
    return np.exp(best.x).tolist()


# %%
unknowns = halem(city)
nb.say("X0 = {:.0f}, x0 = {:.0f}, b0 = {:.2f}, k = {:.4f} and F = {:.2f}.".format(*unknowns))

# %% [markdown]
# The lockdown cut transmission to 15% of what it was. With $k$ so much smaller than $g$, only one infection in fifteen
# was confirmed. Here is the fitted epidemic beside the data.

# %%
susceptible, infectious, confirmed = epidemic(*unknowns, city.population, len(cases))
curves, behind = {"fitted": np.r_[unknowns[1], np.diff(confirmed)]}, {"data": cases["new"]}
page = nb.plot(cases.index, curves, "New cases a day", colour=OURS, behind=behind)
nb.show(page, "fit", "The fitted epidemic follows the rise and fall of the city's daily cases.")

# %% [markdown]
# The pale line is the city's new cases, which dip every weekend. The fit follows their steep rise and their slow fall,
# though it peaks somewhat early.
#
# ### Does the library agree?
#
# The share ever infected is everyone who is no longer susceptible, $1 - S/N$. The library has the same method, as
# `uc.estimate(..., "serosurvey", variant="published")`. It takes one accurate step a day, by the Runge-Kutta method,
# and so is much faster. We assert that the two are never a fifth of a percentage point apart.

# %%
plain = 1 - susceptible / city.population
library = uc.estimate(city, "serosurvey", variant="published").table.set_index("date").loc[cases.index]
assert np.allclose(plain, library["ever_infected"], atol=0.002)

# %%
behind = {"the library": 100 * library["ever_infected"]}
page = nb.plot(cases.index, {"our five steps": 100 * plain}, EVER, colour=OURS, behind=behind)
nb.mark_surveys(page.axes[0], city)
nb.show(page, "plain", "Our fit lies on the library's, and about ten points above the survey's reading.")

# %% [markdown]
# Our thin line lies on the library's wide one. The dot is the survey's reading, and on its day the share ever infected
# is about ten points higher. That gap is the paper's finding.
#
# You now have the whole method. One ramp can describe only one wave, so try it on a short series, such as
# `halem(uc.load("US-CT", as_of="2020-06-01"))`.
#
# ## The paper's results
#
# ### Three epidemics, one test
#
# To show how much timing matters, the paper's appendix infects 10,000 people over 41 days in three ways. In the first,
# the total doubles every three days. In the second, the same number are infected each day. The third is the first one
# backwards.

# %%
rising = np.diff(np.minimum(np.floor(2 ** (np.arange(41) / 3)), 10_000), prepend=0)
shapes = {"rising": rising, "flat": np.r_[np.full(40, 244.0), 240], "falling": rising[::-1]}

# %% [markdown]
# On the last day it tests them all, with a rounded form of the assay. All of them were infected, so a perfect test
# would read 100%.

# %%
read = {name: reading(shape / 10_000, assay_of("rounded").curve(41), 0.99) for name, shape in shapes.items()}
curves = {f"{name}: reads {read[name]:.1%}": shape for name, shape in shapes.items()}
page = nb.plot(range(41), curves, "New infections a day", "Day", OURS)
nb.show(page, "three-epidemics", "The same 10,000 infections read 21%, 51% or 88%, by when they happened.")

# %% [markdown]
# The three lines are the daily infections, and the legend has the readings. The same number of infections gives
# readings that differ fourfold. A survey taken in a growing epidemic misses most of it.
#
# ### The calibration
#
# The paper calls its fit a *calibration*. To check its numbers closely, we now switch to the library's solver. A
# `Setting` holds what the fit takes as given: the population, $g$, the length of the ramp, and the survey's day,
# reading and assay.

# %%
day = (survey.date - cases.index[0]).days
setting = sirx.Setting(city.population, 1 / 8, 16, day, survey.reading, assay.curve(day + 1), assay.specificity)
totals, new_cases = cases.to_numpy().T

# %% [markdown]
# A fit can go astray from a bad guess, so the paper works up to its starting point in stages. It fits a straight line
# to the logarithm of the daily cases, and then an exponential curve to the totals. Then it fits the model with $k$ held
# so that $Q$ is 5%. Only then does it set all five unknowns free.

# %%
preset = sirx.staged_start(totals, new_cases, setting, confirmed_share=0.05)
fit = sirx.calibrate(totals, new_cases, setting, preset.ramp)
path = sirx.run(fit.ramp, setting, len(cases))  # S, I and X, as shares of the population

# %% [markdown]
# Now we can ask what a perfect test would have read: one that finds every infection from its first day, and never errs.
# `path` holds shares, so we give the population as 1.

# %%
perfect = survey_reads(path.susceptible, path.confirmed, 1, day, nb.Assay("perfect", (0,), (1,), specificity=1))
ever_confirmed = fit.ramp.confirmation / (fit.ramp.confirmation + 1 / 8)
nb.say(f"The fit confirms {ever_confirmed:.1%} of infections. A perfect test would have read {perfect:.1%}.")

# %% jupyter={"source_hidden": true}
# Draws figure 4
page, (left, right) = nb.figure(1, 2, size=(8, 3.6))
left.semilogy(cases.index, totals, "o", cases.index, new_cases, "x", color=nb.DATA, markersize=3)
curves = {"fitted total": path.confirmed, "fitted daily": np.diff(path.confirmed, prepend=np.nan)}
nb.plot(cases.index, pd.DataFrame(curves) * city.population, "Cases (people)", colour=OURS, axes=left)
nb.band(right, library.reset_index(), label="fitted, with 95% interval")
nb.mark_surveys(right, city)
nb.finish(right, EVER)
nb.show(page, "calibration", "The model follows the city's cases, and lies well above the survey's reading.")

# %% [markdown]
# The left panel redraws the paper's figure 4, on a logarithmic scale. The dots are the totals and the crosses the daily
# cases, and the model follows both. The right panel adds an interval, which the paper lacks. It carries the errors of
# the fit and of the survey.
#
# The paper found its ramp of 16 days by hand, and we can search for it. The *residual error* is the typical size of a
# fit's errors, so 0.25 means that it is usually about 25% off.

# %%
fits = {days: sirx.calibrate(totals, new_cases, setting._replace(ramp_days=days), fit.ramp) for days in range(13, 21)}
by_ramp = pd.Series({days: one.residual_error for days, one in fits.items()})
nb.table(by_ramp.to_frame("Residual error, by days of ramp").T, 3)

# %% [markdown]
# The error is indeed lowest at 16 days.
#
# ## Published beside reproduced
#
# These are the paper's headline claims. One counts as reproduced if our value rounds to the printed one. A fitted value
# needs more room, because many nearby sets of unknowns fit almost equally well, and the author's own program lands up
# to 0.4% away when it is rerun. So fitted values are held to 1%, and the round figure of 40% to five points. The
# appendix checks the paper's other numbers.

# %%
three = {name: 100 * value for name, value in read.items()}
nb.check("halem", {"perfect": perfect, "excess": 100 * (perfect / survey.reading - 1), **three})

# %% [markdown]
# All of them hold.
#
# ## Your region
#
# Now choose a region in the parameters cell, and run the notebook again. One ramp can fit only one wave, so the
# library's default variant does what the paper leaves for later. It lets $b$ change course every two weeks, and $k$
# drift slowly. It fits all of a region's surveys at once, each through its own assay. Those assays *wane*: their
# sensitivity falls again after some months, which step 1 handles unchanged.

# %%
series = nb.region(region, as_of, vintage, saved)
assumed = {"infectious_days": infectious_days, "start_cases": start_cases, "ramp_days": ramp_days, "variant": variant}
freedom = {"knot_days": knot_days, "drift": drift, "survey_error": survey_error}
result = uc.estimate(series, "serosurvey", **assumed, **freedom, generation_days=generation_days)
result

# %% [markdown]
# The summary is for the last day, with 95% intervals in brackets. Its *reproduction number* is the number of people
# whom each infected person goes on to infect, so above 1 the epidemic grows. The notes say what was repaired in the
# data, and what to doubt.

# %% jupyter={"source_hidden": true}
# Draws the estimate with its surveys
page, axes = nb.figure()
nb.band(axes, result.table, label="ever infected, with 95% interval")
nb.mark_surveys(axes, series)
if (readings := result.diagnostics.get("readings")) is not None:
    axes.plot(readings.index, 100 * readings["fitted"], "x", color=OURS, label="what the fit says it should read")
nb.finish(axes, "% of people")
nb.show(page, "region", f"The share ever infected in {series.name}, with its antibody surveys.")

# %% [markdown]
# The line is the estimate, and the dots are the surveys. In the default variant, crosses show what the fit says each
# survey should have read. Judge the fit by how near the crosses are to the dots. The gap between the line and the
# crosses is the infections that are too recent, or too old, for the assay. Remember that the fit has seen every dot, so
# a close match is no test of it.
#
# ## Sensitivity
#
# How much does the answer depend on the survey, and how much on the model? This function fits the paper's city again
# with other values, and draws the result over the first fit. We try the survey's second release, which read 24.7%.


# %%
def explore(reading, ramp_days=16, infectious_days=8):
    changed = setting._replace(reading=reading, ramp_days=ramp_days, recovery=1 / infectious_days)
    refit = sirx.run(sirx.calibrate(totals, new_cases, changed, fit.ramp).ramp, changed, len(cases))
    curves = {f"reading {reading:.1%}, ramp {ramp_days}, infectious {infectious_days}": 100 * (1 - refit.susceptible)}
    return nb.plot(cases.index, curves, EVER, colour=OURS, behind={"the paper's fit": 100 * (1 - path.susceptible)})


# %%
nb.show(explore(0.247), "sensitivity", "With the earlier reading of 24.7%, the estimate is a quarter higher.")

# %% [markdown]
# The new line is a quarter higher than the pale one, just as the reading is. Try the other two sliders, and you will
# find that the answer hardly notices them. The cases give the shape, and the survey alone gives the size.

# %%
sliders = nb.Panel(explore, reading=(0.199, 0.05, 0.35, 0.001), ramp_days=(16, 8, 30, 1), infectious_days=(8, 4, 14, 1))
sliders

# %% [markdown]
# ## Limits
#
# - The survey must be a fair sample. The paper does not know whether the state had already corrected its figure for the
#   test. If it had, the correction is made twice.
# - The assay's curve was measured on patients who were ill enough to be tested. Mild infections may leave fewer
#   antibodies.
# - Cases are taken to be a steady share of infections. In March 2020 tests were scarce, so the epidemic was probably
#   older than the fit says.
# - After a region's last survey, the estimate rests on cases alone. The [comparison](comparison.ipynb) shows how poorly
#   one early survey carries forward.
# - "Currently infected" here means infectious and not yet isolated, which is fewer people than in the other methods.
#
# ## Exercises
#
# **1. By hand.** A test has sensitivity 90% and specificity 99%. A survey reads 5%. What share has been infected? And
# if it reads 0.8%?
#
# <details><summary>Answer</summary>
#
# Solve $0.05 = 0.9\,c + 0.01\,(1 - c)$ to get 4.5%. A reading of 0.8% is below the rate of false positives, so the
# algebra gives a negative share. All that it shows is that the share is near zero.
#
# </details>

# %% jupyter={"source_hidden": true} tags=["answer"]
# The answer to exercise 1, in code
share = (0.05 - 0.01) / (0.9 - 0.01)
assert (round(share, 3), round(reading(np.array([share]), np.array([0.9]), 0.99), 3)) == (0.045, 0.05)

# %% [markdown]
# **2. The reproduction number.** An infectious person infects $b$ others a day, for $1 / (g + k)$ days. So while nearly
# everyone is susceptible, the reproduction number is $b / (g + k)$. Find it before and after the lockdown. Why do cases
# fall in April?
#
# <details><summary>Answer</summary>
#
# It goes from 6.7 to 1.01, which alone would hold cases level. They fall because a fifth or more of the city is no
# longer susceptible. The first figure is inflated by the growth of testing in March.
#
# </details>

# %% jupyter={"source_hidden": true} tags=["answer"]
# The answer to exercise 2, in code
before = fit.ramp.transmission / (1 / 8 + fit.ramp.confirmation)
assert (round(before, 1), round(before * fit.ramp.change, 2)) == (6.7, 1.01)

# %% [markdown]
# **3. Without the survey.** Give the survey no weight, with `setting._replace(weight=0)`. Hold $Q$ at 10%, and then at
# 40%, with `sirx.staged_start`. Compare the residual errors, and the shares infected by 16 May.
#
# <details><summary>Answer</summary>
#
# The shares differ about fourfold, while the errors differ by less than a tenth. The cases say very little about $Q$,
# which is why the survey is needed.
#
# </details>

# %% jupyter={"source_hidden": true} tags=["answer"]
# The answer to exercise 3, in code
few, many = (sirx.staged_start(totals, new_cases, setting._replace(weight=0), share) for share in (0.1, 0.4))
ever = [1 - sirx.run(one.ramp, setting, len(cases)).susceptible[-1] for one in (few, many)]
assert 3.5 < ever[0] / ever[1] < 4.5
assert abs(few.residual_error / many.residual_error - 1) < 0.1

# %% [markdown]
# **4. Open question.** You can afford two surveys in a year, and you do not know how fast your assay wanes. When would
# you take them, and what else would you measure? Start with `uc.simulate(antibody_half_life=90)`, a simulated region
# whose assay loses half its sensitivity every 90 days.
#
# <details><summary>One answer</summary>
#
# Unknown waning costs the method more than a fifth of the infections there. Survey about a month after each wave, when
# antibodies are highest. Retesting people with a confirmed infection of known date measures the waning itself.
#
# </details>

# %% jupyter={"source_hidden": true} tags=["answer"]
# The answer to exercise 4, in code
world = uc.simulate(antibody_half_life=90)
assert uc.estimate(world, "serosurvey").latest["ever_infected"] < 0.8 * world.truth["ever_infected"].iloc[-1]

# %% [markdown]
# **Next:** you have met all four methods. In the [lab](lab.ipynb) you break their assumptions, one at a time.
#
# ## Appendix: the paper's other numbers
#
# The lesson is over. The folded cells below set the paper's other numbers beside ours, for the project's *ledger*, the
# table of what reproduces. First come its exact sums. The last six show why Halem doubts the survey: among the people
# added between two releases, the share positive falls by nine points.

# %% jupyter={"source_hidden": true}
# Enters the sums of the appendix, and of tables 1, 2 and 5
tested = releases["surveyed"] * releases["city_share"]
positive = (tested * releases["city_percent"] / 100).round()
between = 100 * positive.diff()[2] / tested.diff()[2]
nb.check("halem", {
    **{f"{name}_subtotal": 10_000 * (value - 0.01) for name, value in read.items()},
    "naive": 100 * reading(np.ones(1), np.array([0.9]), 0.99), "specificity": 100 * (1 - 5 / 433),
    "positive_second": positive[1], "positive_third": positive[2], "positive_between": positive.diff()[2],
    "tested_between": tested.diff()[2], "share_between": between, "share_fall": releases["city_percent"][1] - between,
})  # fmt: skip

# %% [markdown]
# Next is the printout of the author's program, stage by stage. It writes Qprob for our $Q$, and dX0 for our $x_0$. A
# *standard error* says how far a fitted value could be off by chance, and the *degrees of freedom* are the number of
# errors less the number of unknowns.

# %% jupyter={"source_hidden": true}
# Enters the stages of the fit
slope, intercept = np.polyfit((cases.index - pd.Timestamp("2019-12-31")).days, np.log(new_cases), 1)
linear_amplitude, linear_offset = np.polyfit(np.exp(slope * np.arange(len(cases))), totals, 1)
rate, offset, amplitude = sirx.exponential(totals, slope)
standard_errors = np.sqrt(np.diag(fit.covariance)) * fit.ramp
nb.check("halem", {
    "slope": slope, "intercept": intercept, "linear_offset": linear_offset, "linear_amplitude": linear_amplitude,
    "rate": rate, "offset": offset, "amplitude": amplitude,
    **{f"preset_{name}": value for name, value in preset.ramp._asdict().items() if name != "confirmation"},
    "preset_error": preset.residual_error, "preset_freedom": preset.degrees_of_freedom, **fit.ramp._asdict(),
    **{f"{name}_se": error for name, error in zip(fit.ramp._fields, standard_errors, strict=True)},
    "error": fit.residual_error, "freedom": fit.degrees_of_freedom, "ramp": by_ramp.idxmin(), "qprob": ever_confirmed,
    "later_transmission": fit.ramp.transmission * fit.ramp.change,
    "real": survey_reads(path.susceptible, path.confirmed, 1, day, assay),
})  # fmt: skip

# %% [markdown]
# Table 6 lists the model on each of 81 days. To test the table apart from the fit, we run the solver on the paper's
# *printed* unknowns, and compare a sample of seven days. What differs is small: the table's last row is off the model's
# own curve, and footnote 13 has a slip in its numerator.

# %% jupyter={"source_hidden": true}
# Enters seven rows of table 6, and footnote 13
printed = sirx.Ramp(*nb.printed("halem")[list(sirx.Ramp._fields)])
s, i, x = (share * city.population for share in sirx.run(printed, setting, 81))
model = pd.DataFrame({"I": i, "X": x, "dX": np.r_[printed.new_cases, np.diff(x)], "S": 100 * s / city.population})
model.index = pd.date_range(cases.index[0], periods=81).strftime("%m-%d")
rows = model.loc[["03-07", "03-15", "03-23", "04-08", "04-25", "05-16", "05-26"]].stack()
nb.check("halem", {
    **{f"{column}_{date}": value for (date, column), value in rows.items()},
    "numerator": city.population - s[day] - x[day], "denominator": city.population - x[day],
})  # fmt: skip
