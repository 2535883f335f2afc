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
# # Hamilton: infections from cases and tests
#
# By August 2020, 1.5% of Americans had tested positive for COVID-19. Many infected people felt well and were never
# tested, so the true share was higher. How much higher? Hamilton's idea is that the number of *tests* holds a clue. The
# more people we test, the more of these silent infections we find by chance, and the fewer are left unseen.
#
# He turns that idea into one equation, and answers 18%. In this notebook we derive the equation, solve it with a short
# loop, and find out which assumption the answer hangs on.
#
# > David H. Hamilton (2020). Estimating cumulative COVID-19 infections by a novel "pandemic rate equation". medRxiv,
# > [doi:10.1101/2020.08.17.20176602](https://doi.org/10.1101/2020.08.17.20176602). Here it is the `testing` method.
#
# **Learning goals.** After this notebook you can:
#
# - split a day's positive tests into people who came forward and people found by chance;
# - solve an equation that looks back in time, one small step after another;
# - say which assumption the answer rests on, and test it.
#
# ## Parameters
#
# The first cell holds the settings for the section *Your region*, near the end. Leave them for now: they will make
# sense once you have built the method. The second cell loads our tools. `uc` loads data and makes estimates, `nb` draws
# figures and tables, and `delay` is the library's solver, against which we will check our own.

# %% tags=["parameters"]
region = "US"
as_of = "2020-08-08"  # the last day to use; None for 7 March 2021, or "latest"
vintage = None  # which snapshot of the data; None for the usual one
r = 0.93  # share of infections without symptoms
r_sd = 0.03  # its standard deviation
tau = 15.2  # days for which an infection can be detected
tau_sd = 7.6
draws = 1000  # random draws behind the interval
seed = 0
generation_days = None  # days from one infection to the next, for the reproduction number
variant = "default"  # or "published"
saved = None  # a region saved by `undercount report`, in place of the downloaded data

# %%
import numpy as np

import undercount as uc
from undercount import notebook as nb
from undercount.solvers import delay

nb.look_for_data()
OURS, EVER, MONTHS = nb.COLOURS["testing"], "Ever infected (% of people)", "Months from 20 March 2020"

# %% [markdown]
# ## Data
#
# The paper counts time, $t$, in months from 20 March 2020, so that 8 August is $t = 4.6$. It uses two running totals,
# both divided by the population:
#
# - $x(t)$ is the share of people who have tested positive so far;
# - $y(t)$ is the number of tests done so far, for each person.
#
# Hamilton smooths the US counts by fitting a polynomial to each, and he prints their coefficients. So his main result
# needs no download. We load the two polynomials, and lay out times a fiftieth of a month apart.

# %%
coefficients = nb.paper_table("hamilton-polynomials")
x, y = (np.polynomial.Polynomial(coefficients[name]) for name in ["positives", "tests"])
t = np.linspace(0, 4.6, 231)

# %% [markdown]
# A prime marks a rate of change. So $x'$ is the new positives a month and $y'$ the new tests a month, both for each
# person. These rates are what the method reads.

# %%
positives, tests = x.deriv()(t), y.deriv()(t)

# %% jupyter={"source_hidden": true}
# Draws the two rates
page, (left, right) = nb.figure(1, 2, size=(8, 3.2))
nb.plot(t, {"x'": 100 * positives}, "Positives a month, per 100 people", MONTHS, axes=left)
nb.plot(t, {"y'": 100 * tests}, "Tests a month, per 100 people", MONTHS, axes=right)
nb.show(page, "data", "US positives come in two surges, while tests grow throughout.")

# %% [markdown]
# On the left, positives come in two surges, one in April and a larger one in July. On the right, testing grows
# throughout. So was July's surge really the larger, or did we only look harder? We need a model to tell.
#
# ## Model
#
# ### Who is infected
#
# What we want is $P(t)$, the share of people who have ever been infected. Its rate of change, $P'$, is the new
# infections. The model has two assumptions, each a single number:
#
# - $r$ is the share of infections that are *silent*, meaning that they cause no symptoms. The paper takes $r = 0.93$.
#   The other $1 - r$ have symptoms.
# - $\tau$, the Greek letter tau, is the time for which a test can detect an infection. The paper takes half a month.
#
# The people whom a test could detect now are those who were infected within the last $\tau$. We call their share $A$,
# the *presently infected*. It is today's total less the total of $\tau$ ago, where $P$ is 0 until $t = 0$:
#
# $$A = P(t) - P(t - \tau)$$
#
# ### Who tests positive
#
# Positive tests come from two streams. First, everyone who gets symptoms is tested at once. That gives $(1 - r)P'$
# positives, and uses up as many tests. Second, all the remaining tests go to people picked at random, of whom a share
# $rA$ is silently infected. Adding the two streams gives all the positives:
#
# $$x' = (1 - r)P' + rA\,(y' - (1 - r)P')$$
#
# The data gives $x'$ and $y'$, and the past gives $A$. So the only unknown is $P'$. Gather its terms on one side, and
# you have Hamilton's **pandemic rate equation**:
#
# $$P' = \frac{x' - r\,y'A}{(1 - r)(1 - rA)}$$


# %%
def pandemic_rate(positives, tests, present, r):
    return (positives - r * tests * present) / ((1 - r) * (1 - r * present))


# %% [markdown]
# ### One step by hand
#
# In a town, a day brings 1,000 tests and 28 positives. Suppose that 2% of people are presently infected, and that
# $r = 0.9$. Chance alone finds about $0.9 \times 0.02 \times 1000 = 18$ of the positives. The other 10 must have had
# symptoms. Only one infection in ten has symptoms, so they stand for about 100 new infections.

# %%
round(pandemic_rate(positives=28, tests=1000, present=0.02, r=0.9), 1)

# %% [markdown]
# The equation agrees, with a small correction for the tests that the ill used up. Now suppose that by the next week
# 2.5% are presently infected, and that the counts are just the same.

# %%
round(pandemic_rate(positives=28, tests=1000, present=0.025, r=0.9), 1)

# %% [markdown]
# The same 28 positives now mean far fewer new infections, because chance explains more of them. So each day's answer
# depends on the days before it, and we must work through them in order.
#
# ### The whole run
#
# Cut time into short steps, and start with $P = 0$. At each step, find $A$ by looking back $\tau$, rounded to a whole
# number of steps. Then find $P'$ from the equation, and let $P$ grow at that rate for one step. This way of solving an
# equation is called *Euler's method*. We keep $A$ between 0 and 1, as a share must be.


# %%
def hamilton(positives, tests, step, r, tau):
    ever, lag = np.zeros(len(positives)), round(tau / step)
    for i in range(len(ever) - 1):
        present = min(max(ever[i] - ever[max(i - lag, 0)], 0), 1)
        ever[i + 1] = ever[i] + step * pandemic_rate(positives[i], tests[i], present, r)
    return ever


# %% [markdown]
# Run it on the US, with the paper's assumptions.

# %%
plain = hamilton(positives, tests, step=0.02, r=0.93, tau=0.5)
nb.say(f"By 8 August, {plain[-1]:.1%} of Americans had been infected.")

# %% [markdown]
# ### Does the library agree?
#
# The library solves the same equation with a more accurate kind of step, the Runge-Kutta method. It exists for speed:
# give it many values of $r$ or $\tau$, and it solves for all of them at once, with a column for each. This function
# asks it for the US share ever infected.


# %%
def solve(r=0.93, tau=0.5):
    ever, _ = delay.pandemic_rate(x.deriv(), y.deriv(), end=4.6, steps=230, r=r, tau=tau)
    return ever.squeeze()


# %% [markdown]
# We assert that our loop is never a tenth of a percentage point from the library, and draw one over the other.

# %%
library = solve()
assert np.allclose(plain, library, atol=0.001)
page = nb.plot(t, {"our loop": 100 * plain}, EVER, MONTHS, OURS, behind={"the library": 100 * library})
nb.show(page, "plain", "Our loop lies on the library's answer, which ends at 17%.")

# %% [markdown]
# Our thin line lies on the library's wide one. Both end at about 17%, which is eleven times the share that had tested
# positive.
#
# ### From daily counts
#
# Other regions come as daily running totals, and not as polynomials. To get a rate, take each day's rise in the total,
# counting the first day's total as its rise. Smooth out the weekends with the mean of the seven days centred on that
# day, or of as many of them as there are. Then divide by the population.


# %%
def daily_rate(totals, population):
    new = np.diff(totals, prepend=0)
    return np.array([new[max(day - 3, 0) : day + 4].mean() for day in range(len(new))]) / population


# %% [markdown]
# Time is now in days, so $\tau$ is 15.2. A region's running totals are in the table `series.counts`, which the library
# has repaired, and we use the days that have both `cases` and `tests`. If a day has more positives than tests, we raise
# its tests to match. We cross each day in five steps of 0.2, holding its rates fixed, and keep the value of $P$ at the
# end of each day. That takes one more point in time than there are steps, so `np.r_`, which joins arrays end to end,
# adds a last rate that is never used.


# %%
def from_counts(series, r=0.93, tau=15.2):
    counts = series.counts[["cases", "tests"]].dropna()
    cases, tested = (np.r_[daily_rate(counts[name], series.population).repeat(5), 0] for name in counts)
    return hamilton(cases, np.maximum(tested, cases), 0.2, r, tau)[5::5]


# %% [markdown]
# Try it on a **simulated** region, beside the library's whole method, `uc.estimate`.

# %%
world = uc.simulate()
estimate = uc.estimate(world, "testing", variant="published")
assert np.allclose(from_counts(world), estimate.table["ever_infected"], atol=0.001)
nb.say(f"Ours ends at {from_counts(world)[-1]:.1%}, and the library's at {estimate.latest['ever_infected']:.1%}.")

# %% [markdown]
# You now have the whole method. `from_counts(uc.load("US-TX"))` would run it on Texas.
#
# ## The paper's results
#
# ### Two bounds
#
# We do not know $\tau$ well, so what can we say without it? At one extreme, infections can be detected for no time at
# all. Then chance finds nobody, every positive had symptoms, and we get the highest possible answer, $x / (1 - r)$.


# %%
def highest(x, r):
    return x / (1 - r)


# %% [markdown]
# At the other extreme, infections can be detected for ever, and every test is done today. Then chance finds as many as
# it possibly could. The two streams now hold for the totals, with $P$ in place of $A$:
#
# $$x = (1 - r)P + rP\,(y - (1 - r)P)$$
#
# This is a quadratic equation in $P$, and its smaller root is the lowest possible answer.


# %%
def lowest(x, y, r):
    middle = r * y + 1 - r
    return (middle - np.sqrt(middle**2 - 4 * r * (1 - r) * x)) / (2 * r * (1 - r))


# %% [markdown]
# The paper proves that every $\tau$ gives a curve between these two. We try seven values.

# %%
periods = [0, 0.25, 0.5, 1, 2, 3, np.inf]
curves, low, high = solve(tau=periods).T, lowest(x(t), y(t), 0.93), highest(x(t), 0.93)
assert np.all((low - 1e-9 <= curves) & (curves <= high + 1e-9))

# %% jupyter={"source_hidden": true}
# Draws the seven solutions between the bounds
page, axes = nb.figure()
axes.fill_between(t, 100 * low, 100 * high, color="0.92", label="between the two bounds")
for period, curve in zip(periods, curves, strict=True):
    nb.line(axes, t, 100 * curve, OURS)
    axes.annotate(f" {period:g}", (t[-1], 100 * curve[-1]), va="center", size=8)
nb.finish(axes, EVER, MONTHS)
nb.show(page, "bounds", "Solutions for seven detection periods all lie between the two bounds.")

# %% [markdown]
# Each line is one solution, labelled with its $\tau$ in months, and the grey area lies between the bounds. The line for
# $\tau = 0$ is the upper bound itself. The line for an infinite $\tau$ stays above the lower bound, because the real
# tests were spread over months. Between a week and a month, which is the plausible range, the answer moves by only a
# quarter.
#
# ### An epidemic with a known answer
#
# Nobody knows the true $P$, so the paper first tries its method on an invented epidemic. Each person who was infected
# in the last quarter of a month infects five others a month. That slows as the epidemic runs out of people, and only
# half of the population can catch it:
#
# $$P' = 5\,A\,(1 - 2P)$$
#
# The paper does not say how it starts. We add infections from outside, at 1% a month at first and fading within a week
# or two. **This epidemic is simulated.** We step through eight months by Euler's method again.

# %%
months, step = np.linspace(0, 8, 8001, retstep=True)
true, present, new = np.zeros((3, len(months)))

# %%
for i in range(len(months) - 1):
    present[i] = true[i] - true[max(i - 250, 0)]  # 250 steps are a quarter of a month
    new[i] = 5 * present[i] * (1 - 2 * true[i]) + 0.01 * np.exp(-months[i] / 0.25)
    true[i + 1] = true[i] + step * new[i]

# %% [markdown]
# What would a health department see? Let it test a tenth of the people each month, and let $r = 0.9$. The equation of
# the two streams gives its positives.

# %%
tested = np.full(len(months), 0.1)
seen = 0.1 * new + 0.9 * present * (tested - 0.1 * new)

# %% [markdown]
# Now forget the truth, and give our loop only those positives and tests. We try the right assumptions, and then wrong
# ones. The paper often states $r$ through $\rho$, the Greek letter rho. This is the number of silent infections for
# each one with symptoms, so $\rho = r / (1 - r)$, and $r = 0.9$ means $\rho = 9$.

# %%
tries = {"right: rho 9, tau 0.25": (9, 0.25), "tau doubled": (9, 0.5), "rho doubled": (18, 0.25)}
found = {name: 100 * hamilton(seen, tested, step, rho / (1 + rho), period) for name, (rho, period) in tries.items()}
page = nb.plot(months, found, EVER, "Months", OURS, behind={"simulated truth": 100 * true})
nb.show(page, "test-epidemic", "With the right assumptions the equation recovers a simulated epidemic.")

# %% [markdown]
# With the right assumptions, the solid line lies on the pale truth. Doubling $\tau$ does modest harm. Doubling $\rho$
# raises the answer by more than half, so the method is only as good as our knowledge of $\rho$.
#
# ### The United States
#
# Here is the US again, for three values of $r$ that look very much alike.

# %%
curves = {f"r = {share}": 100 * solve(r=share) for share in [0.93, 0.95, 0.91]}
nb.show(nb.plot(t, curves, EVER, MONTHS, OURS), "united-states", "The US share ever infected ends at 14% to 22%.")

# %% [markdown]
# The lines end at 14%, 17% and 22%. What matters is $1 - r$, the share with symptoms, and that nearly doubles from 0.05
# to 0.09.
#
# Officials often quote *positivity*, the share of tests that are positive, as if it were the share of people who are
# infected. In our symbols it is $x'/y'$. The paper compares it with $P'\tau$, which is roughly the share presently
# infected.

# %%
recent = library - np.r_[np.zeros(25), library[:-25]]  # 25 steps are half a month
infected, positivity = 0.5 * pandemic_rate(positives, tests, recent, 0.93)[1:], positives[1:] / tests[1:]

# %%
page = nb.plot(t[1:], {"presently infected": 100 * infected}, "% of people, or of tests", MONTHS, OURS,
               behind={"positivity": 100 * positivity})  # fmt: skip
nb.show(page, "positivity", "Positivity is far above the share presently infected in spring, and twice it in August.")

# %% [markdown]
# The pale line of positivity starts near 30%, when only the ill were tested. Even in August it is about twice the share
# presently infected.
#
# ### The interval
#
# To say how unsure the answer is, the paper draws $r$ and $\tau$ at random many times, and solves the equation for each
# pair. This is called a *Monte Carlo* simulation. It draws them from *lognormal* distributions, in which the logarithm
# is normal, so that no value is negative. This function makes 10,000 such draws with a given mean and standard
# deviation.


# %%
def lognormal(mean, sd):
    variance = np.log(1 + (sd / mean) ** 2)
    return rng.lognormal(np.log(mean) - variance / 2, np.sqrt(variance), 10_000)


# %% [markdown]
# The paper states $\tau = 0.5 \pm 0.25$ and $r = 0.93 \pm 0.03$, and reports $18 \pm 4$ percent, where each second
# number is a standard deviation. A lognormal $r$ could exceed 1, so we draw $1 - r$ instead. We also try a spread that
# the paper does not state, $\rho = 14 \pm 4$. No $\tau$ may be shorter than a step. This is where the library's speed
# pays.

# %%
rng = np.random.default_rng(0)
drawn_tau = np.maximum(lognormal(0.5, 0.25), 0.02)
as_stated = solve(1 - lognormal(0.07, 0.03), drawn_tau)[-1]
by_rho = solve(1 - 1 / (1 + lognormal(14, 4)), drawn_tau)[-1]

# %%
for name, sample in [("With r as stated", as_stated), ("With rho = 14 ± 4", by_rho)]:
    nb.say(f"{name}: {sample.mean():.1%} ± {sample.std():.1%}.")

# %% [markdown]
# Only the second matches the paper. So its interval is narrower than its stated inputs allow.
#
# ## Published beside reproduced
#
# These are the paper's headline claims. One counts as reproduced if our value rounds to the printed one. The bounds use
# the totals in the paper's text, $x = 1.5\%$ and $y = 19.5\%$. The appendix checks its other numbers.

# %%
bounds = {"upper": 100 * highest(0.015, 0.93), "lower": 100 * lowest(0.015, 0.195, 0.93)}
nb.check("hamilton", {"mean": 100 * as_stated.mean(), "sd": 100 * as_stated.std(), **bounds})

# %% [markdown]
# The bounds hold, and so does the behaviour of the equation. The estimate comes out a point higher than printed, and
# its standard deviation is 6 points where the paper has 4.
#
# ## Your region
#
# Now choose a region in the parameters cell, and run the notebook again. The library's default variant takes more care
# than `from_counts` over the last days of a series, whose reports are often incomplete. Set `variant = "published"` for
# the plain weekly means.
#
# Real counts can break the model. If chance alone should have found more positives than were reported, the top of the
# fraction is negative and $P$ falls. The notes say so when that happens.

# %%
series = nb.region(region, as_of, vintage, saved)
assumed = {"r": r, "r_sd": r_sd, "tau": tau, "tau_sd": tau_sd, "variant": variant}
result = uc.estimate(series, "testing", **assumed, draws=draws, seed=seed, generation_days=generation_days)
result

# %% [markdown]
# The summary is for the last day, with 95% intervals in brackets. Its *reproduction number* is the number of people
# whom each infected person goes on to infect, so above 1 the epidemic grows. The figure shows the whole course, with
# the interval shaded.

# %%
nb.show(result.plot(), "region", f"The shares ever and currently infected in {series.name}, by the testing method.")
nb.say(f"If every positive had had symptoms, the share would be {nb.percent(result.diagnostics['upper_bound'])}.")

# %% [markdown]
# ## Sensitivity
#
# How much does the answer depend on the two assumptions? This function estimates your region again with other values,
# and draws the result over the first one. We try $r = 0.7$, so that three infections in ten have symptoms.


# %%
def explore(**changed):
    table = uc.estimate(series, "testing", **(assumed | changed), draws=20).table
    label = ", ".join(f"{name} = {value:g}" for name, value in changed.items())
    curves, before = {label: 100 * table["ever_infected"]}, {"as above": 100 * result.table["ever_infected"]}
    return nb.plot(table["date"], curves, EVER, colour=OURS, behind=before)


# %%
nb.show(explore(r=0.7), "sensitivity", "The estimate with 70% of infections silent, beside the chosen value.")

# %% [markdown]
# The coloured line is the new estimate, and the pale one is the old. The answer is nearly proportional to
# $1 / (1 - r)$, so small changes matter most when $r$ is near 1. Use the sliders to see how little $\tau$ does by
# comparison.

# %%
sliders = nb.Panel(explore, r=(r, 0.3, 0.97, 0.01), tau=(tau, 3, 40, 0.1))
sliders

# %% [markdown]
# ## Limits
#
# - $r$ is really the share of infections that *never prompt a test*. It fell as tests became easy to get, yet the model
#   holds it fixed. So the method drifts upward, and by winter it is far above the surveys that look for antibodies in
#   people's blood.
# - The other tests are not a random sample. Contacts of cases are tested more, and some people are tested every week.
# - People with symptoms take about a week to be tested, so the estimate is that much out of date.
# - The interval covers $r$ and $\tau$, and none of the above. The [comparison](comparison.ipynb) scores the method.
#
# ## Exercises
#
# **1. By hand.** In a city 2% have tested positive, and $r = 0.9$. What is the most that can have been infected? What
# if $r = 0.95$?
#
# <details><summary>Answer</summary>
#
# The upper bound is $x / (1 - r)$, which is 20%, and then 40%. Five points in $r$ double the answer.
#
# </details>

# %% jupyter={"source_hidden": true} tags=["answer"]
# The answer to exercise 1, in code
assert np.allclose([highest(0.02, share) for share in (0.9, 0.95)], [0.2, 0.4])

# %% [markdown]
# **2. Backwards.** In our town, with 2% presently infected, 1,000 tests now find only 12 positives. What does the
# equation say, and what should you conclude?
#
# <details><summary>Answer</summary>
#
# Chance alone should find 18, so the rate is $(12 - 18) / (0.1 \times 0.982) = -61$ infections a day. That is
# impossible. Either fewer than 2% are presently infected, or the tests are not a random sample.
#
# </details>

# %% jupyter={"source_hidden": true} tags=["answer"]
# The answer to exercise 2, in code
assert round(pandemic_rate(12, 1000, 0.02, 0.9)) == -61

# %% [markdown]
# **3. Calibrate.** Suppose that a survey shows 9% of Americans infected by 8 August. Which $\rho$ gives that? Compare
# it with the shortcut $P/x - 1$, which takes every positive to have had symptoms.
#
# <details><summary>Answer</summary>
#
# $P$ rises with $r$, so solve for many values and read off the one that gives 9%. That is $\rho = 5.4$. The shortcut
# gives only 4.6, because some of the positives were found by chance.
#
# </details>

# %% jupyter={"source_hidden": true} tags=["answer"]
# The answer to exercise 3, in code
candidates = np.linspace(0.5, 0.95, 200)
fitted = np.interp(0.09, solve(r=candidates)[-1], candidates)
assert (round(fitted / (1 - fitted), 1), round(0.09 / x(4.6) - 1, 1)) == (5.4, 4.6)

# %% [markdown]
# **4. Open question.** How would you let $r$ change over time, and what data would pin it down? Start with
# `uc.simulate(testing_growth=3)`, in which an infection ends up three times as likely to be confirmed as at first. Its
# `truth` table has the right answer.
#
# <details><summary>One answer</summary>
#
# There the method ends more than half as high again as the truth. One survey fixes only the average of $r$. Its trend
# needs surveys at several dates, or a second signal that testing does not touch, such as deaths.
#
# </details>

# %% jupyter={"source_hidden": true} tags=["answer"]
# The answer to exercise 4, in code
growing = uc.simulate(testing_growth=3)
assert from_counts(growing)[-1] > 1.5 * growing.truth["ever_infected"].iloc[-1]

# %% [markdown]
# **Next:** [Noh and Danuser](noh.ipynb) take up that second signal, and let the share of infections that is confirmed
# change from day to day.
#
# ## Appendix: the paper's other numbers
#
# The lesson is over. The folded cells below set the paper's other numbers beside ours, for the project's *ledger*, the
# table of what reproduces. First come those that follow from its own figures. Its proof also has a slip that does no
# harm: a derivative is misprinted, but has the sign that the argument needs.

# %% jupyter={"source_hidden": true}
# Enters the numbers that need no download
shortfall = 100 * (1 - (library[-1] / x(4.6) - 1) / (0.93 / 0.07))
nb.check("hamilton", {
    "x": 100 * x(4.6), "y": 100 * y(4.6), "rho_cdc": 0.9125 / (1 - 0.9125), "r_karolinska": 14 / 15,
    "r_march": 1 - 0.004 / 0.07, "r_may": 1 - 0.024 / 0.23, "doubling": found["rho doubled"][-1] / (100 * true[-1]),
    "positivity": positivity[-1] / infected[-1], "shortfall": shortfall, "shortfall_least": shortfall >= 20,
})  # fmt: skip

# %% [markdown]
# The paper closes with four regions. For these we use the daily counts up to 8 August, from the earliest snapshots that
# hold them. New York and New Jersey come out near 25%, where the paper has them above 30%.

# %% jupyter={"source_hidden": true} tags=["needs-data"]
# Enters the four regions
snapshots = {"US": "2020-09-17", "AU": "2020-09-03", "US-NY": "2020-09-03", "US-NJ": "2020-09-03"}
four = [uc.estimate(uc.load(*pair, as_of="2020-08-08"), "testing", variant="published") for pair in snapshots.items()]
nb.check("hamilton", {one.series.region: 100 * one.latest["ever_infected"] for one in four})
