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
# # Noh and Danuser: infections from cases and deaths
#
# Deaths are harder to miss than infections. If we know what share of infections is fatal, we can count back from the
# deaths to the infections that caused them. But deaths come weeks late, and a health officer needs to know how many are
# infected *now*.
#
# Noh and Danuser bridge those weeks with confirmed cases, which come promptly but miss most infections. They do so for
# 101 regions, and find that about 9% of Americans had been infected by 3 September 2020. Theirs is the longest of our
# four methods, so we build it in six steps.
#
# > Jungsik Noh and Gaudenz Danuser (2021). Estimation of the fraction of COVID-19 infected people in U.S. states and
# > countries worldwide. PLoS ONE 16(2): e0246772,
# > [doi:10.1371/journal.pone.0246772](https://doi.org/10.1371/journal.pone.0246772). Here it is the `deaths` method.
#
# **Learning goals.** After this notebook you can:
#
# - count back from deaths to infections, and find the share of infections that was confirmed;
# - improve a rough estimate by repeating one step until it settles;
# - recognise a loop that never settles, and a correlation that was built in.
#
# ## Parameters
#
# The first cell holds the settings for the section *Your region*, near the end. Leave them for now: they will make
# sense once you have built the method. The second cell loads our tools. `uc` loads data and makes estimates, `nb` draws
# figures and tables, and `ascertainment` and `spline` are the library's solvers, against which we will check our own.

# %% tags=["parameters"]
region = "BR"
as_of = None  # the last day to use; None for 7 March 2021, or "latest"
vintage = None  # which snapshot of the data; None for the usual one
ifr = 0.0066  # infection fatality ratio: the share of infections that is fatal
ifr_low = None  # its 95% limits; None keeps them in proportion
ifr_high = None
death_delay = 18  # days from falling ill to death
recovery_delay = 7  # further days to recovery
generation_days = None  # days from one infection to the next, for the reproduction number
variant = "default"  # or "published"
saved = None  # a region saved by `undercount report`, in place of the downloaded data

# %%
from types import SimpleNamespace

import numpy as np
import pandas as pd
from scipy.optimize import nnls
from scipy.stats import spearmanr

import undercount as uc
from undercount import notebook as nb
from undercount.solvers import ascertainment, spline

nb.look_for_data()
OURS = nb.COLOURS["deaths"]

# %% [markdown]
# ## Data
#
# The paper takes the 50 countries with the most cases from Johns Hopkins University, and the 50 US states and the
# District of Columbia from the COVID Tracking Project. Both sources revised their past counts, so we load them as they
# stood on the paper's last day.

# %% tags=["needs-data"]
codes = nb.largest_outbreaks("2020-09-03", 50) + nb.region_codes("us-states")
places = {code: uc.load(code, vintage="2020-09-03") for code in codes}
nb.say(f"Loaded {len(places)} regions.")

# %% [markdown]
# To build the method we will use a **simulated** region, whose truth we know. Testing improves there as time passes, as
# it did in real life. We stop it in the middle of its second wave, when the present matters most.

# %%
world = uc.simulate(testing_growth=2.5).until("2020-10-20")

# %% [markdown]
# The method reads two running totals, `cases` and `deaths`, from the table `series.reported`, with a row for each day.
# It cleans them simply. A blank counts as 0, and a total that falls is held at its highest value so far. A US state,
# whose `series.kind` is `"state"`, starts on 13 March 2020, and any other region two days before its first death, or on
# its first day if that is later. Last, to smooth out weekends, each total is replaced by the mean of itself and the six
# days before it, or of as many as there are since the start.


# %%
def prepare(series):
    totals = series.reported[["cases", "deaths"]].asfreq("D").fillna(0).cummax()
    start = max(np.argmax(totals["deaths"] > 0) - 2, 0)
    totals = totals.loc["2020-03-13":] if series.kind == "state" else totals.iloc[start:]
    return totals.rolling(7, min_periods=1).mean()


# %% [markdown]
# On day $t$, call these smoothed totals $C_t$ for cases and $D_t$ for deaths. The day's new cases, $c_t$, are the rise
# in $C_t$ since the day before, and its new deaths are the rise in $D_t$. On the first day we take both to be 0.


# %%
def rise(totals):
    return np.diff(totals, prepend=totals[0])


# %%
dates = prepare(world).index
cases, deaths = prepare(world).to_numpy().T

# %% [markdown]
# ## Model
#
# The paper's appendix was not to hand, so some of the details below were inferred, by matching the results that the
# authors archived.
#
# ### Step 1: count back from deaths
#
# The *infection fatality ratio*, $f$, is the share of infections that end in death. The paper takes $f = 0.66\%$, and
# lets death come 18 days after a person falls ill. So the total of infections by day $t$ is the total of deaths 18 days
# later, divided by $f$:
#
# $$\text{infections by day } t = D_{t+18} / f$$
#
# Try it on a town that had confirmed 400 cases by 1 April, and reported 33 deaths by 19 April.

# %%
FATALITY = 0.0066
nb.say(f"By 1 April, {33 / FATALITY:,.0f} were infected, and {400 / (33 / FATALITY):.0%} of them were confirmed.")

# %% [markdown]
# The share of infections that is confirmed is called the *ascertainment rate*. It is the quantity at the heart of this
# paper.
#
# The day's new infections, $n_t$, are the rise in the total of infections. There cannot be fewer infections than
# confirmed cases, so we raise $n_t$ to $c_t$ wherever it is lower. The first day is special: its $n_t$ is its whole
# total, since that holds everyone infected until then. If that total is below $C_t$, we raise it to $C_t$ before taking
# any rises.


# %%
def count_back(cases, deaths):
    implied = deaths[18:] / FATALITY
    implied[0] = max(implied[0], cases[0])
    return np.maximum(np.diff(implied, prepend=0), rise(cases)[:-18])


# %% [markdown]
# ### Step 2: guess the last 18 days
#
# The deaths from the latest infections have not happened yet, so counting back stops 18 days short. As a first guess,
# we assume that each case still stands for as many infections as it lately did. That multiplier is the mean of
# $n_t / c_t$ over the last seven days that we could count back. To avoid dividing by zero, a day with less than half a
# case counts as half a case in that mean. (`np.r_` joins arrays end to end.)


# %%
def extend(counted, new_cases):
    multiplier = np.mean(counted[-7:] / np.maximum(new_cases[-25:-18], 0.5))
    return np.r_[counted, multiplier * new_cases[-18:]]


# %%
guess = extend(count_back(cases, deaths), rise(cases))
curves, truth = {"first guess": guess, "confirmed cases": rise(cases)}, world.truth.loc[dates]
page = nb.plot(dates, curves, "People a day", colour=OURS, behind={"simulated truth": truth["new_infections"]})
nb.show(page, "first-guess", "Counting back follows the true infections, but with much noise.")

# %% [markdown]
# The pale line is the true infections of each day, and the dashed line far below it is the confirmed cases. Our first
# guess has the right size, but it is jagged. Only a few people die on any one day, and each death stands for 150
# infections, so chance shakes the line. Worse, it overshoots in the last 18 days, partly because testing went on
# improving while our multiplier stood still. Steps 4 to 6 deal with both faults.
#
# ### Step 3: who is infected now?
#
# People stop being infected when they die or recover. For each death there are $1/f - 1$ survivors, and the paper has
# them recover seven days after that death. So the total *removed* by day $t$ is
#
# $$R_t = D_t + (1/f - 1)\,D_{t-7}$$
#
# where the second term is taken to be 0 on the first eight days.


# %%
def removed_by(deaths):
    return deaths + (1 / FATALITY - 1) * np.r_[np.zeros(8), deaths[1:-7]]


# %% [markdown]
# Write $N_t$ for the total ever infected. The number *currently infected* is then $I_t = N_t - R_t$.
#
# We would like $N_t$ to be simply the running sum of $n_t$. But a poor guess could then remove more people than were
# ever infected. So the paper adds a safeguard, which takes a known history of $N$ up to some day, and carries it on:
#
# 1. From that day on, form the plain running sum: the last known $N$, plus the $n_t$ of each later day.
# 2. Raise that sum, wherever it is lower, to a floor. The floor is $R_t$ plus a few days' worth of that day's $n_t$, or
#    plus one person if that is more.
# 3. On each later day, let $N$ grow by $n_t$ or by the rise in the raised sum, whichever is larger.


# %%
def add_up(history, infections, removed, few_days):
    new, removed = infections[len(history) - 1 :], removed[len(history) - 1 :]
    raised = np.maximum(history[-1] + np.cumsum(new) - new[0], removed + np.maximum(few_days * new, 1))
    return np.r_[history, history[-1] + np.cumsum(np.maximum(new[1:], np.diff(raised)))]


# %% [markdown]
# Here is a small example. We start from 100 infected and add 10 a day. On the last day 125 have been removed, and the
# floor is three days' worth above that, so the total is raised from 130 to 155.

# %%
add_up(history=[100], infections=np.array([0, 10, 10, 10]), removed=np.array([0, 0, 50, 125]), few_days=3)

# %% [markdown]
# For the first guess of $N$, the history is the first day alone, and the floor is three days' worth. The first day's
# infections are already in the history, so its $n_t$ is given as 0.
#
# The ascertainment rate makes sense only on some days. The *usable* days are those that have new cases, and that come
# after the first day on which our guess of $N_t$ exceeds $C_t$. We gather all this in one place, since none of it will
# change again.


# %%
def set_up(series):
    cases, deaths = prepare(series).to_numpy().T
    guess, removed = extend(count_back(cases, deaths), rise(cases)), removed_by(deaths)
    first = add_up(guess[:1], np.r_[0, guess[1:]], removed, few_days=3)
    usable = np.flatnonzero((rise(cases) > 1e-9) & (np.arange(len(cases)) > np.argmax(first > cases)))
    return SimpleNamespace(cases=rise(cases)[usable], deaths=rise(deaths), removed=removed, first=first, usable=usable)


# %% [markdown]
# ### Step 4: two views of testing
#
# On each usable day, the ascertainment rate, $a_t$, is the new cases divided by the rise in $N_t$. A rise of less than
# a seventh of a person counts as a seventh.


# %%
def confirmed_share(infected, fixed):
    return fixed.cases / np.maximum(rise(infected)[fixed.usable], 1 / 7)


# %% [markdown]
# If we knew $a_t$, we could turn cases into infections, $c_t / a_t$, right up to today. The paper's idea is that $a_t$
# leaves a second trace. When testing improves, more cases are confirmed for each person who was infected the day
# before. We call that ratio the *detection rate*, $q_t = c_t / I_{t-1}$.


# %%
def detection(infected, fixed):
    return fixed.cases / (infected - fixed.removed)[fixed.usable - 1]


# %%
fixed = set_up(world)
rates, days = confirmed_share(fixed.first, fixed), dates[fixed.usable]
curves = {"ascertainment, a": 100 * rates, "detection, q": 100 * detection(fixed.first, fixed)}

# %%
page = nb.plot(days, curves, "Rate (%, logarithmic scale)", colour=OURS)
page.axes[0].set_yscale("log")
nb.show(page, "two-rates", "The ascertainment rate is noisy, and the detection rate is steadier. Both drift upward.")

# %% [markdown]
# The solid line is $a_t$, which leaps about with each day's deaths. The dashed line is $q_t$. It is steadier, because
# $I$ adds up weeks of infections. From May on, both drift upward. (The last 18 days of $a_t$ are flat only because step
# 2 made them so.) So the plan is to smooth both, and to use $q_t$ to predict $a_t$.
#
# ### Step 5: smooth, fit and repeat
#
# A *smoother* finds a curve that stays near the data without bending much. A curve's bend at a point is its second
# difference: the value before, less twice the value itself, plus the value after. We look for the curve that minimises
# the sum of its squared distances from the data, plus a *stiffness* times the sum of its squared bends. The usable days
# count as evenly spaced.
#
# That is a least-squares problem, and its answer is a matrix that multiplies the data. If $B$ is the matrix that takes
# second differences, the smoother is the inverse of the identity matrix plus the stiffness times $B^T B$.


# %%
def smoother(count, stiffness):
    bends = np.diff(np.eye(count), 2, axis=0)
    return np.linalg.inv(np.eye(count) + stiffness * bends.T @ bends)


# %% [markdown]
# We smooth a rate on the logarithmic scale, so that it stays positive: take logarithms, smooth them, and take the
# exponential. Before that we clip it, to at most 99%, and to at least 1% for $a_t$ or 0.1% for $q_t$.


# %%
def smooth(rates, matrix, least):
    return np.exp(matrix @ np.log(np.clip(rates, least, 0.99)))


# %%
curves = {f"stiffness {size:,}": 100 * smooth(rates, smoother(len(days), size), 0.01) for size in [100, 10**9]}
page = nb.plot(days, curves, "Ascertainment (% of infections)", colour=OURS, behind={"unsmoothed": 100 * rates})
nb.show(page, "smoothing", "A light smoothing follows the swings of the ascertainment rate, and a heavy one its trend.")

# %% [markdown]
# The lightly smoothed line follows each swing of the pale data, and the heavily smoothed one keeps only the trend. We
# will let the deaths choose between them in step 6.
#
# Next we predict the smoothed $a_t$ from the smoothed $q_t$, by fitting a parabola by least squares. The three $\beta$
# (beta) are the numbers to be fitted:
#
# $$a_t \approx \beta_0 + \beta_1 q_t + \beta_2 q_t^2$$
#
# More detection should not mean less ascertainment. So if $\beta_1$ comes out negative, we fit again, allowing neither
# $\beta_1$ nor $\beta_2$ to be negative. SciPy's `nnls` does that. Subtracting the mean from every column takes care of
# $\beta_0$, and the function returns the fitted values' *swing* about their mean.


# %%
def parabola(q, a):
    columns, target = np.c_[q - q.mean(), q**2 - (q**2).mean()], a - a.mean()
    slopes = np.linalg.lstsq(columns, target)[0]
    return columns @ (slopes if slopes[0] >= 0 else nnls(columns, target)[0])


# %% [markdown]
# The deaths have told us the average level of ascertainment, and that must not drift. So before the fit, we rescale the
# smoothed $a_t$ to have the mean of the unsmoothed. The new rates are that mean plus the swing. If any of them would
# fall outside 1% to 99%, we shrink the whole swing just enough to bring them in.


# %%
def new_rates(rates, detected, matrix):
    mean, smoothed = rates.mean(), smooth(rates, matrix, 0.01)
    swing = parabola(smooth(detected, matrix, 0.001), smoothed * mean / smoothed.mean())
    return mean + swing / max(1, swing.max() / (0.99 - mean), swing.min() / (0.01 - mean))


# %% [markdown]
# New rates give new infections: $c_t / a_t$ on the usable days, and 0 on the others. We add these up as in step 3. This
# time the history is our first guess of $N$, up to and including the first usable day, and the floor is five days'
# worth.


# %%
def infected_at(rates, fixed):
    infections = np.zeros(len(fixed.first))
    infections[fixed.usable] = fixed.cases / rates
    return add_up(fixed.first[: fixed.usable[0] + 1], infections, fixed.removed, few_days=5)


# %% [markdown]
# But a new $N$ means a new $I$, and so a new $q_t$, which predicts new rates again. So we go round and round. The first
# *pass* starts from a guess of $N$, and the rates that step 4 gives for it. Each later pass starts from the rates and
# the $N$ that the last one made. We stop when $I$ has settled: when its changes, added up over all days without their
# signs, are less than a ten-thousandth of its own sum. If it has not settled after 100 passes, we keep what we have.
# The paper allows 2,000.


# %%
def settle(infected, fixed, matrix, passes=100):
    rates = confirmed_share(infected, fixed)
    for _ in range(passes):
        rates = new_rates(rates, detection(infected, fixed), matrix)
        before, infected = infected, infected_at(rates, fixed)
        if np.abs(infected - before).sum() < 1e-4 * np.abs(before - fixed.removed).sum():
            break
    return infected


# %% [markdown]
# Let us watch it work. We settle the first guess twice, with a very stiff smoother and with a supple one, and draw the
# ascertainment rate that each run ends with.

# %%
stiffnesses = {"stiff": 1e9, "supple": 100}
runs = {name: settle(fixed.first, fixed, smoother(len(days), size)) for name, size in stiffnesses.items()}
curves = {name: 100 * confirmed_share(infected, fixed) for name, infected in runs.items()}

# %%
true_rate = 100 * fixed.cases / truth["new_infections"].rolling(7, min_periods=1).mean()[days]
page = nb.plot(days, curves, "Ascertainment (% of infections)", colour=OURS, behind={"simulated truth": true_rate})
nb.show(page, "iteration", "With a stiff smoother the loop finds the rising ascertainment. With a supple one it fails.")

# %% [markdown]
# The solid line is the stiff run. Most of the noise has gone, and the rate climbs with the pale truth, right up to the
# last day. The dashed line is the supple run, which found little link between the two rates and settled on a nearly
# flat one. That gave too few infections in spring, so from May the safeguard of step 3 had to add some, which makes the
# ragged dip. (The stiff run needs it too, briefly, in July.) The choice of smoother matters, and in real life we have
# no pale line to choose it by.
#
# ### Step 6: choose the stiffness
#
# If our $I$ is right, each day's deaths should be a steady fraction of the people infected the day before. So we score
# a run by how much that fraction varies, over the days that have new deaths. The score is the fraction's standard
# deviation divided by its mean, and lower is better.


# %%
def score(infected, fixed):
    fraction = (fixed.deaths[1:] / (infected - fixed.removed)[:-1])[fixed.deaths[1:] > 1e-9]
    return fraction.std() / fraction.mean()


# %% [markdown]
# Does it pick the better of our two runs?

# %%
for name, infected in runs.items():
    nb.say(f"The {name} run scores {score(infected, fixed):.1f}.")

# %% [markdown]
# It does, without having seen the truth. The method tries 16 stiffnesses. Ours start at 1, and each is four times the
# one before, so that the last is about a billion.


# %%
def our_smoothers(usable):
    return [smoother(len(usable), stiffness) for stiffness in 4.0 ** np.arange(16)]


# %% [markdown]
# The whole method settles the first guess 16 times, once with each smoother, and keeps the run with the lowest score.
# Then it does all that once more, starting from the winner's $N$ in place of the first guess. What `set_up` made stays
# the same. We return $N$ and $I$ as shares of the population.


# %%
def noh(series, smoothers=our_smoothers):
    fixed = set_up(series)
    best, matrices = fixed.first, smoothers(fixed.usable)
    for _ in range(2):
        best = min((settle(best, fixed, matrix) for matrix in matrices), key=lambda run: score(run, fixed))
    return best / series.population, (best - fixed.removed) / series.population


# %% [markdown]
# ### Does the library agree?
#
# The library has the paper's method as `uc.estimate(..., "deaths", variant="published")`. It runs the 16 smoothers side
# by side, which is faster. We assert that our share ever infected stays within half a percentage point of its answer,
# and draw both shares over the library's.

# %%
ever, current = noh(world)
library = uc.estimate(world, "deaths", variant="published").table
assert np.allclose(ever, library["ever_infected"], atol=0.005)

# %% jupyter={"source_hidden": true}
# Draws our two shares over the library's
page, panels = nb.figure(1, 2, size=(8, 3.4))
for axes, ours, name in zip(panels, [ever, current], ["ever", "currently"], strict=True):
    label, behind = f"{name.capitalize()} infected (% of people)", {"the library": 100 * library[f"{name}_infected"]}
    nb.plot(dates, {"our six steps": 100 * ours}, label, colour=OURS, behind=behind, axes=axes)
nb.show(page, "plain", "Our six steps lie close to the library's answer for the shares ever and currently infected.")

# %% [markdown]
# Our thin lines lie close to the library's wide ones. The small gap that remains has one cause. The authors used the
# *smoothing spline* of the R language, which is a close cousin of our smoother, at 16 levels numbered from -1 to 2. The
# library has a copy of it. If we hand that to our own function, the gap vanishes.


# %%
def splines(usable):
    tool = spline.Smoother(usable)
    return [tool.smooth(np.eye(len(usable)), tool.gains(level)) for level in np.linspace(-1, 2, 16)]


# %%
assert np.allclose(noh(world, splines), library[["ever_infected", "currently_infected"]].T, atol=1e-6)

# %% [markdown]
# You now have the whole method. Try `noh(uc.load("US-NY", vintage="2020-09-03"))` with each kind of smoother. The share
# ever infected moves little, but in real regions the share currently infected can move a good deal. Keep that in mind
# whenever this method speaks of the present.
#
# The library also gives a 95% interval. It repeats the last pass with $f$ at 0.39% and at 1.33%, the limits of the
# study that the 0.66% comes from, and with the rates scaled in proportion.
#
# ## The paper's results
#
# We run the library's published variant on all 101 regions, which takes about a minute.

# %% tags=["needs-data"]
results = {code: uc.estimate(series, "deaths", variant="published") for code, series in places.items()}
tables = {code: result.table.set_index("date") for code, result in results.items()}

# %% [markdown]
# ### Against antibody surveys (figure 2)
#
# An *antibody survey* tests the blood of a sample of people for the traces of a past infection. It is the nearest that
# we have to a measurement of the share ever infected. Antibodies take about a week to appear, so each survey is set
# beside the estimate of a week before.

# %% jupyter={"source_hidden": true} tags=["needs-data"]
# Draws figure 2A
page, panels = nb.figure(2, 3, size=(8.5, 4.8), sharex=True)
surveys = nb.paper_table("noh-surveys", parse_dates=["date"]).groupby("region", sort=False)
for axes, (code, rows) in zip(panels.flat, surveys, strict=True):
    nb.band(axes, results[code].table)
    spread = np.array([rows["percent"] - rows["low"], rows["high"] - rows["percent"]])
    axes.errorbar(rows["date"] - pd.Timedelta(days=7), rows["percent"], spread, fmt="o", color=nb.DATA, markersize=4)
    nb.finish(axes, "Ever infected (%)", title=places[code].name, legend=False)
nb.show(page, "figure-2a", "Estimates for six states, with their spring antibody surveys.")

# %% [markdown]
# Each line is a state's estimate, with its interval shaded, and the dots are surveys from the spring. The estimates are
# of the right size. Utah's and Missouri's are too low at first, and Connecticut's overshoots its second survey.
#
# The paper's other check is a survey in July of patients on kidney dialysis, whose blood is drawn regularly.

# %% tags=["needs-data"]
readings = {code: one.reading for code in codes for one in places[code].surveys if one.source == "dialysis"}
dialysis = 100 * pd.DataFrame(
    {code: [tables[code]["ever_infected"]["2020-07-08"], readings[code]] for code in readings}
)

# %% tags=["needs-data"]
page = nb.scatter(*dialysis.to_numpy(), "With antibodies (% of patients)", "Ever infected (%)", OURS, equal=True)
nb.show(page, "figure-2b", "State estimates against the dialysis survey, scattered about the line of equality.")

# %% [markdown]
# Each dot is a state, with our estimate for 8 July across and the survey up. They scatter about the grey line, on which
# the two are equal. The dot far above it is New York, and the one far to the right is New Jersey.
#
# ### Infections over time (figure 3)

# %% jupyter={"source_hidden": true} tags=["needs-data"]
# Draws figure 3
page, rows = nb.figure(3, 3, size=(9, 6.6), sharex=True)
for (left, middle, right), code in zip(rows, ["US", "BR", "US-LA"], strict=True):
    weekly, name = prepare(places[code]).diff() / 1000, places[code].name
    reported = {"cases": weekly["cases"], "deaths x 10": 10 * weekly["deaths"]}
    nb.plot(weekly.index, reported, "Thousands a day", title=f"{name}: reported", axes=left)
    nb.line(middle, tables[code].index, tables[code]["new_infections"] / 1000, OURS)
    nb.finish(middle, "Thousands a day", title="New infections")
    nb.band(right, results[code].table, "currently_infected")
    nb.finish(right, "% of people", title="Currently infected", legend=False)
nb.show(page, "figure-3", "Reported counts, estimated infections and current infections in three regions.")

# %% [markdown]
# Each row is a region. From the left come what it reported, the estimated new infections, and the share currently
# infected. Compare the first two columns. In the US, cases peak in July but infections in April, when fewer than one in
# ten was confirmed. In Brazil, too, the true peak comes before the reported one.
#
# ### All regions (figure 4)
#
# We sum up each region by a few percentages. Besides the two shares infected, they are the ascertainment over the whole
# period and over the last two weeks, and two ways of stating how deadly the disease is. The *case fatality rate* is
# deaths over confirmed cases. The *inferred fatality ratio* is deaths over the infections of 18 days before.


# %% jupyter={"source_hidden": true} tags=["needs-data"]
# Sums up each region
def summary(code):
    last, weekly = places[code].reported[["cases", "deaths"]].max(), prepare(places[code])["cases"]
    infected = tables[code]["ever_infected"] * places[code].population
    return 100 * pd.Series({
        **tables[code].filter(like="_infected").iloc[-1], "ascertainment": min(1, last["cases"] / infected.iloc[-1]),
        "recent": weekly.diff(14).iloc[-1] / infected.diff(14).iloc[-1],
        "case_fatality": last["deaths"] / last["cases"], "inferred_fatality": last["deaths"] / infected.iloc[-19],
    })  # fmt: skip


# %% tags=["needs-data"]
everywhere = pd.DataFrame([summary(code) for code in codes], codes)
countries, states = everywhere.iloc[:50], everywhere.iloc[50:]

# %% jupyter={"source_hidden": true} tags=["needs-data"]
# Draws figure 4, once for the countries and once for the states
titles = {"ascertainment": "Confirmed, in all (%)", "recent": "In the last 14 days (%)",
          "ever_infected": "Ever infected (%)", "currently_infected": "Currently infected (%)"}  # fmt: skip
for level, some in {"country": countries, "state": states}.items():
    some = some.sort_values("ascertainment").rename(index=lambda code: places[code].name)
    page, panels = nb.figure(1, 4, size=(9, 8.5), sharey=True)
    for axes, (column, title) in zip(panels, titles.items(), strict=True):
        nb.scatter(some[column], some.index, "", title, OURS, axes=axes)
        if f"{column}_low" in some:
            axes.hlines(some.index, some[f"{column}_low"], some[f"{column}_high"], color=OURS, linewidth=1)
    panels[0].set_ylim(len(some), -1)
    nb.show(page, f"figure-4-{level}", f"Ascertainment and infections in each {level}, ranked by ascertainment.")

# %% [markdown]
# The regions run from the lowest ascertainment at the top to the highest at the bottom. It ranges from 5% to nearly
# 100%, and the regions that were hit in March confirmed the least. The bars are the 95% intervals. They carry only the
# doubt about $f$, which is why each is about the same multiple of its estimate.
#
# ### Why case fatality differs (figures 4C and S2)
#
# Some countries reported one death in eight cases, and others one in two thousand. Is the virus so much deadlier in
# some places? The paper plots both measures of deadliness against ascertainment.

# %% jupyter={"source_hidden": true} tags=["needs-data"]
# Draws figures 4C and S2
page, (left, right) = nb.figure(1, 2, size=(8, 3.6))
across, label = everywhere["ascertainment"], "Ascertainment (% of infections)"
nb.scatter(across, everywhere["case_fatality"], "Deaths over cases (%)", label, OURS, axes=left)
nb.scatter(across, everywhere["inferred_fatality"], "Deaths over infections (%)", label, OURS, axes=right)
nb.show(page, "figure-4c-s2", "Case fatality falls steeply with ascertainment; inferred infection fatality does not.")

# %% [markdown]
# Each dot is a region. On the left, case fatality falls steeply as ascertainment rises. On the right, deaths over
# infections show no clear trend. The paper concludes that a high case fatality rate comes from missed cases. Take care:
# the method *assumes* one fatality ratio everywhere, so that curve is built in. Exercise 3 asks you to show it.
#
# ## Published beside reproduced
#
# These are the paper's headline claims. One counts as reproduced if our value rounds to the printed one, with more room
# for a round figure such as "about 10%". For a claim in words, 1 means yes. The appendix checks the paper's other
# numbers.

# %% jupyter={"source_hidden": true} tags=["needs-data"]
# Enters the headline claims in the ledger
nb.check("noh", {
    "US_ever": countries["ever_infected"]["US"], "country_under_20": (countries["ascertainment"] < 20).sum(),
    "hotspots": set(states.query("currently_infected > 4").index) == {"US-LA", "US-GA", "US-FL"},
    "NY_now": states["currently_infected"]["US-NY"], "dialysis": np.corrcoef(dialysis)[0, 1],
})  # fmt: skip

# %% [markdown]
# They hold, except for the correlation with the dialysis survey, for which we have only 39 of the 46 sites.
#
# ### The loop does not always settle
#
# The paper says that its loop runs until it settles. In about 18 of the 101 regions, the winning run is still moving
# when it is stopped at pass 2,000. The US is one of them. Let us ask the library's solver to stop it two passes sooner.

# %% tags=["needs-data"]
nation = ascertainment.Outbreak(*prepare(places["US"]).to_numpy().T, prepare(places["US"]).iloc[0, 0], 18, 7, False)
for passes in [2000, 1998]:
    stopped = ascertainment.solve(nation, FATALITY, 0.0039, 0.0133, passes).run
    nb.say(f"After {passes:,} passes, {stopped.current[-1] / places['US'].population:.1%} are currently infected.")

# %% [markdown]
# The run goes round a cycle, so the paper's 0.9% for the US is an accident of where it stopped.
#
# ## Your region
#
# Now choose a region in the parameters cell, and run the notebook again. The library's default variant mends what we
# have found. On each pass it moves only part of the way to the new values, which breaks the cycles. It works on
# repaired counts, and keeps the fit from straying far from what the deaths imply. And it counts as currently infected
# those who were infected in the last 25 days, since under step 3 any cases in excess of $D/f$ would never recover. Set
# `variant = "published"` for the paper's own method.

# %%
series = nb.region(region, as_of, vintage, saved)
assumed = {"death_delay": death_delay, "recovery_delay": recovery_delay, "variant": variant}
result = uc.estimate(series, "deaths", ifr=ifr, ifr_low=ifr_low, ifr_high=ifr_high, **assumed,
                     generation_days=generation_days)  # fmt: skip
result

# %% [markdown]
# The summary is for the last day, with 95% intervals in brackets. Its *reproduction number* is the number of people
# whom each infected person goes on to infect, so above 1 the epidemic grows. The notes say what was repaired in the
# data, and whether the loop failed to settle. The figure shows the whole course, with the interval shaded.

# %%
nb.show(result.plot(), "region", f"The shares ever and currently infected in {series.name}, by the deaths method.")
nb.say(f"About {nb.people(result.latest['ever_infected'] * series.population)} people were infected in all.")

# %% [markdown]
# ## Sensitivity
#
# How much does the answer depend on the fatality ratio and the delay? This function estimates your region again with
# other values, and draws the result over the first one. We try half the fatality ratio.


# %%
def explore(**changed):
    table = uc.estimate(series, "deaths", **({"ifr": ifr} | assumed | changed)).table
    curves = {f"{name} infected, changed": 100 * table[f"{name}_infected"] for name in ["ever", "currently"]}
    before = {"ever infected, as above": 100 * result.table.set_index("date")["ever_infected"].reindex(table["date"])}
    return nb.plot(table["date"], curves, "% of people", colour=OURS, behind=before)


# %%
nb.show(explore(ifr=ifr / 2), "sensitivity", "The estimate with half the fatality ratio, beside the chosen one.")

# %% [markdown]
# The solid line is the new total, and the pale one is the old. Where most infections go unconfirmed, halving the
# fatality ratio doubles the total. Now move the slider for the delay, and watch the dashed line. It can jump, when
# another smoother wins.

# %%
sliders = nb.Panel(explore, ifr=(ifr, 0.001, 0.02, 0.0001), death_delay=(death_delay, 10, 30, 1))
sliders

# %% [markdown]
# ## Limits
#
# - One fatality ratio serves every place and month. The true one is several times lower in a young country than in an
#   old one, and it fell as care improved.
# - Deaths are taken to be complete. Where they are missed, infections are missed in proportion.
# - The share currently infected is much less sure than its interval says. It depends on which smoother wins, and the
#   scores of very different smoothers can be close.
# - A region needs deaths. With only a handful, chance decides the answer. The [comparison](comparison.ipynb) scores the
#   method.
#
# ## Exercises
#
# **1. By hand.** A county of 200,000 has had 132 deaths. What share had been infected 18 days ago? Give limits, for
# fatality ratios of 0.39% and 1.33%.
#
# <details><summary>Answer</summary>
#
# $132 / 0.0066 = 20{,}000$ people, or 10%. The limits are 5.0% and 16.9%. The higher ratio gives the lower limit.
#
# </details>

# %% jupyter={"source_hidden": true} tags=["answer"]
# The answer to exercise 1, in code
assert [round(100 * 132 / f / 200_000, 1) for f in (0.0066, 0.0133, 0.0039)] == [10.0, 5.0, 16.9]

# %% [markdown]
# **2. Missed deaths.** A third of deaths go unreported. Predict the error, and then check it with
# `uc.simulate(missed_deaths=1/3)`.
#
# <details><summary>Answer</summary>
#
# The estimate falls by about a third. Missing deaths looks exactly like a lower fatality ratio, so nothing in the data
# gives it away.
#
# </details>

# %% jupyter={"source_hidden": true} tags=["answer"]
# The answer to exercise 2, in code
whole, partial = (set_up(uc.simulate(missed_deaths=share)).first[-1] for share in (0, 1 / 3))
assert abs(partial / whole - 2 / 3) < 0.05

# %% [markdown]
# **3. A built-in correlation.** Draw cases and deaths for 50 invented regions, wholly at random, and estimate their
# infections by counting back. A *rank correlation* is 1 if two measures put the regions in the same order, and $-1$ if
# in opposite orders. Use `spearmanr` to find that of case fatality with ascertainment.
#
# <details><summary>Answer</summary>
#
# It is exactly $-1$. Ascertainment is $C / (D / f)$, which is $f$ divided by the case fatality rate. So the paper's
# $-0.98$ is no evidence that the fatality ratio is the same everywhere.
#
# </details>

# %% jupyter={"source_hidden": true} tags=["answer"]
# The answer to exercise 3, in code
random_cases, random_deaths = np.random.default_rng(0).uniform(1, 1000, (2, 50))
assert np.isclose(spearmanr(random_deaths / random_cases, random_cases / (random_deaths / FATALITY))[0], -1)

# %% [markdown]
# **4. Open question.** Which fatality ratio would you use for a country where few people are old?
# `nb.paper_table("verity-fatality")` has one for each decade of age. What else would you want to know before you
# trusted the answer?
#
# <details><summary>One answer</summary>
#
# Weight the ratio for each age by the country's ages. If 4% are over 60, in place of 23%, it falls about fivefold, and
# the estimate rises as much. Then ask whether the old were infected as often as the young, what care they had, and how
# many deaths were registered.
#
# </details>

# %% jupyter={"source_hidden": true} tags=["answer"]
# The answer to exercise 4, in code
ratios = nb.paper_table("verity-fatality")["percent"]
young, old = [28, 24, 18, 13, 8, 5, 2.5, 1, 0.5], [12, 13, 14, 13, 12, 13, 12, 7, 4]  # invented, by decade
assert 4.5 < np.average(ratios, weights=old) / np.average(ratios, weights=young) < 5.5

# %% [markdown]
# **Next:** we have been treating antibody surveys as the truth. [Halem](halem.ipynb) asks what they really measure.
#
# ## Appendix: the paper's other numbers
#
# The lesson is over. The folded cells below set the paper's other numbers beside ours, for the project's *ledger*, the
# table of what reproduces. First come the regions whose runs are stable. They agree, except for New York on 17 April,
# where the paper's text also differs from the authors' own archive.


# %% jupyter={"source_hidden": true} tags=["needs-data"]
# Looks up an estimate and its limits, in percent
def limits(key, code, day="09-03", column="ever_infected"):
    return {key + end: 100 * tables[code].loc[f"2020-{day}", column + end] for end in ("", "_low", "_high")}


# %% jupyter={"source_hidden": true} tags=["needs-data"]
# Enters the stable regions
peaks = {code: tables[code]["new_infections"] for code in ["US", "BR", "US-LA"]}
daily = {code: prepare(places[code])["cases"].diff() for code in codes}
nb.check("noh", {
    **limits("NY_04-17", "US-NY", "04-17"), "NY_07-08": limits("NY", "US-NY", "07-08")["NY"],
    **limits("WA_03-21", "US-WA", "03-21"), **limits("WA_04-27", "US-WA", "04-27"), **limits("NJ_09-03", "US-NJ"),
    **{key: value for code in ["BR", "US-LA", "US-NJ", "US-NY"]
       for key, value in limits(f"{code[-2:]}_now", code, column="currently_infected").items()},
    "BR_peak": peaks["BR"].max(), "BR_peak_day": "06-01" <= f"{peaks['BR'].idxmax():%m-%d}" <= "06-08",
    "BR_cases": daily["BR"]["2020-06-01":"2020-06-08"].mean(), "US_cases": daily["US"]["2020-04-08"],
    "LA_peak": peaks["US-LA"].max() > 30_000, "LA_cases": daily["US-LA"][:"2020-05-01"].max(),
    **{f"{code[-2:]}_ascertainment": everywhere["ascertainment"][code] for code in ["IT", "QA", "US-AK"]},
    **{f"{code}_cfr": everywhere["case_fatality"][code] for code in ["IT", "SG"]},
    **{f"{code[-2:]}_cases": 1e5 * daily[code].iloc[-1] / places[code].population for code in ["US-NJ", "US-NY"]},
})  # fmt: skip

# %% [markdown]
# Next are the claims that lean on a run that never settles, or on a region where two smoothers score so nearly alike
# that rounding decides which one wins. Connecticut and Hawaii are such regions, so their rows could differ on another
# kind of computer.

# %% jupyter={"source_hidden": true} tags=["needs-data", "nbval-ignore-output"]
# Enters the claims that rest on fragile runs
levels = {"country": countries, "state": states}
nb.check("noh", {
    **limits("CT_04-23", "US-CT", "04-23"), **limits("CT_05-17", "US-CT", "05-17"), **limits("HI_09-03", "US-HI"),
    **limits("US_now", "US", column="currently_infected"), "CT_ascertainment": states["ascertainment"]["US-CT"],
    "US_peak": peaks["US"].max() > 400_000, "US_april": (daily["US"] / peaks["US"])["2020-04-08"] < 0.1,
    "state_under_20": (states["ascertainment"] < 20).sum(),
    **{f"{k}_spearman": spearmanr(v["case_fatality"], v["ascertainment"]).statistic for k, v in levels.items()},
    **{f"{k}_ifr": spearmanr(v["inferred_fatality"], v["ascertainment"]).pvalue > 0.05 for k, v in levels.items()},
    "over_10": countries["ever_infected"][["PE", "BE", "BR"]].min() > 10,
    "most_ever": states["ever_infected"].idxmax() == "US-NJ", "least_ever": states["ever_infected"].idxmin() == "US-HI",
    "most_now": states["currently_infected"].idxmax() == "US-LA",
    "country_range": list(countries["ascertainment"].agg(["idxmin", "idxmax"])) == ["IT", "QA"],
    "state_range": list(states["ascertainment"].agg(["idxmin", "idxmax"])) == ["US-CT", "US-AK"],
})  # fmt: skip
