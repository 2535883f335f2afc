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
# By August 2020, 1.5% of Americans had tested positive. Most infections cause no symptoms, so the true share was
# higher. Can the number of *tests* tell us how much higher? Hamilton says that it can, and answers 18%.
#
# > David H. Hamilton (2020). Estimating cumulative COVID-19 infections by a novel "pandemic rate equation". medRxiv,
# [doi:10.1101/2020.08.17.20176602](https://doi.org/10.1101/2020.08.17.20176602). Here it is the `testing` method.
#
# **Learning goals.** After this notebook you can:
#
# - split a day's positive tests into people who came forward and people found by chance;
# - take one step of a delay equation by hand, and bound its solution;
# - say which assumption the answer rests on, and test it.
#
# ## Parameters
#
# These apply to the section *Your region*. The paper's results always use the paper's own values.

# %% tags=["parameters"]
region = "US"
as_of = "2020-08-08"  # None for all the data
vintage = None
r = 0.93  # share of infections without symptoms
r_sd = 0.03
tau = 15.2  # days for which an infection can be detected
tau_sd = 7.6
draws = 1000
seed = 0
saved = None  # a region saved by `undercount report`, in place of the pinned sources

# %%
import numpy as np

import undercount as uc
from undercount.data import published
from undercount.methods.monte_carlo import lognormal
from undercount.plotting import COLOURS, DATA, OTHER, figure, finish, line
from undercount.report import classroom
from undercount.report.classroom import Panel, say, show
from undercount.report.ledger import check
from undercount.solvers import delay
from undercount.words import percent

OURS = COLOURS["testing"]

# %% [markdown]
# ## Data
#
# Let $x(t)$ be the share of people who have tested positive, and $y(t)$ the tests done per person. Time is in months
# from 20 March 2020, so 8 August is $t = 4.6$. The paper smooths the US counts into two polynomials and prints them,
# so its main result needs no download.

# %%
x, y = published.hamilton_polynomials()
t = np.linspace(0, 4.6, 231)

# %%
page, (left, right) = figure(1, 2)
line(left, t, 100 * x(t))
line(right, t, 100 * y(t))
finish(left, "Tested positive, x (% of people)", "Months from 20 March 2020")
finish(right, "Tests done, y (per 100 people)", "Months from 20 March 2020")
show(page, "data", "US positives rise to 1.6% of people in 4.6 months, and tests to 21 per 100 people.")

# %% [markdown]
# Positives came in two surges, in spring and in July, while testing grew throughout. The same positives could mean
# few infections and much testing, or the reverse. We need a model to tell them apart.
#
# ## Model
#
# Let $P(t)$ be the share ever infected. A share $r$ of infections has no symptoms. Any infection can be detected for
# a time $\tau$, so the share presently infected is $A = P(t) - P(t - \tau)$.
#
# Positive tests come from two streams. Everyone with symptoms seeks a test at once, which gives $(1 - r)P'$. All the
# other tests go to people picked at random, of whom a share $rA$ is silently infected:
#
# $$x' = (1 - r)P' + rA\,(y' - (1 - r)P')$$
#
# Everything here is known except $P'$. Solving for it gives the **pandemic rate equation**:
#
# $$P' = \frac{x' - r\,y'A}{(1 - r)(1 - rA)}$$


# %%
def pandemic_rate(positives, tests, present, r):
    return (positives - r * tests * present) / ((1 - r) * (1 - r * present))


# %% [markdown]
# Try one step. In a town of 100,000, a day brings 1,000 tests and 28 positives. Suppose that 2% are presently
# infected, and that $r = 0.9$. Chance alone finds about $0.9 \times 0.02 \times 1000 = 18$. The other 10 had
# symptoms, and each of them stands for ten infections.

# %%
round(pandemic_rate(positives=28, tests=1000, present=0.02, r=0.9), 1)

# %% [markdown]
# So about 102 people were infected that day. They raise $P$, and with it tomorrow's $A$, and so on. Because $A$ looks
# back by $\tau$, this is a *delay* equation. The library steps through it by Runge-Kutta, for many values of $r$ and
# $\tau$ at once, and returns a column for each.


# %%
def solve(r=0.93, tau=0.5):
    """The US shares ever and presently infected, at each time t."""
    return delay.pandemic_rate(x.deriv(), y.deriv(), t[-1], len(t) - 1, r, tau)


ever, present = (column[:, 0] for column in solve())
say(f"At the paper's r = 0.93 and tau = half a month, P(4.6) = {ever[-1]:.3%}.")

# %% [markdown]
# ## The paper's results
#
# ### Two bounds
#
# If infections could be detected for no time at all, chance would find nobody, and every positive would have had
# symptoms. That gives the highest answer, $P_1 = x / (1 - r)$. If they could be detected for ever and every test were
# done today, chance would find the most. That gives the lowest, $P_2$, the smaller root of
#
# $$x = (1 - r)P + rP\,(y - (1 - r)P)$$
#
# The paper proves that every $\tau$ gives a curve between the two.

# %%
delays = [0, 0.25, 0.5, 1, 2, 3, np.inf]
page, axes = figure()
axes.fill_between(t, 100 * delay.lower_bound(x(t), y(t), 0.93), 100 * x(t) / 0.07, color="0.92", label="P2 to P1")
for months, curve in zip(delays, solve(tau=delays)[0].T, strict=True):
    line(axes, t, 100 * curve, OURS)
    axes.annotate(f" {months:g}", (t[-1], 100 * curve[-1]), va="center", size=8)
finish(axes, "Ever infected (% of people)", "Months from 20 March 2020", "The solution for each tau, in months")
show(page, "bounds", "Solutions for seven detection periods all lie between the two bounds.")

# %% [markdown]
# The curve for $\tau = 0$ is the upper bound itself. The curve for $\tau = \infty$ stays above the lower bound,
# because real tests were spread over months. Between one week and one month, the answer moves by only a quarter.
#
# ### An epidemic with a known answer
#
# Nobody knows the true $P$, so the paper first tries its method on an invented one, in which half of all people can
# be infected:
#
# $$P_0' = 5\,(P_0(t) - P_0(t - 0.25))\,(1 - 2P_0)$$
#
# It does not say how the epidemic starts. We bring in infections from outside, at 1% a month at first and fading
# within a week or two. Tests run at $y' = 0.1$, with $r = 0.9$. **This epidemic is simulated.**

# %%
months = np.linspace(0, 8, 801)


def spread(when, ever, present):
    return 5 * present * (1 - 2 * ever) + 0.01 * np.exp(-when / 0.25)


true, true_present = (p[:, 0] for p in delay.integrate(lambda half, p, a: spread(half / 200, p, a), 0.25, 0.01, 800))
with_symptoms = 0.1 * spread(months, true, true_present)
positives = with_symptoms + 0.9 * true_present * (0.1 - with_symptoms)

# %% [markdown]
# Now forget the truth, and give the equation only the positives and the tests. We try the right parameters and then
# wrong ones, written with $\rho = r / (1 - r)$, the silent infections for each one with symptoms.

# %%
rho, period = np.array([9, 12.7, 9, 18]), np.array([0.25, 0.25, 0.5, 0.25])
rates = (lambda when: np.interp(when, months, positives), lambda when: np.full_like(when, 0.1))
found = delay.pandemic_rate(*rates, 8, 800, rho / (1 + rho), period)[0]

# %%
page, axes = figure()
line(axes, months, 100 * true, DATA, "simulated truth", linewidth=5, alpha=0.3)
for column, style in enumerate(["-", "--", ":", "-."]):
    line(axes, months, 100 * found[:, column], OURS, f"rho = {rho[column]:g}, tau = {period[column]}", linestyle=style)
finish(axes, "Ever infected (% of people)", "Months")
show(page, "test-epidemic", "With the right parameters the equation recovers a simulated epidemic.")

# %% [markdown]
# With the right parameters the equation lies on the truth. Doubling $\tau$ does modest harm. Most of an error in $\rho$
# passes into the answer, so the method is only as good as our knowledge of $\rho$.
#
# ### The United States
#
# On the left is the US solution for three values of $r$. On the right, the share presently infected stands beside
# test positivity, which is often quoted in its place.

# %%
page, (left, right) = figure(1, 2, size=(8, 3.6))
for share, style in [(0.95, "--"), (0.93, "-"), (0.91, ":")]:
    line(left, t, 100 * solve(r=share)[0][:, 0], OURS, f"r = {share}", linestyle=style)
growth = pandemic_rate(x.deriv()(t), y.deriv()(t), present, 0.93)
positivity = x.deriv()(t[1:]) / y.deriv()(t[1:])
line(right, t[1:], 100 * positivity, OTHER, "positive tests, x'/y'")
line(right, t, 100 * growth * 0.5, OURS, "presently infected, P' tau")
finish(left, "Ever infected (% of people)", "Months from 20 March 2020")
finish(right, "% of tests, or of people", "Months from 20 March 2020")
show(page, "united-states", "The US share ever infected ends at 14% to 22%; positivity overstates present infection.")

# %% [markdown]
# Moving $r$ by 0.02 either way moves the answer from 14% to 22%. Positivity is far above the share presently infected
# in spring, when only the ill were tested, and still about twice it in August.
#
# ### The interval
#
# The paper draws $r = 0.93 \pm 0.03$ and $\tau = 0.5 \pm 0.25$ from lognormal distributions, and reports $18 \pm 4$
# percent. A lognormal $r$ can exceed 1, so we draw $1 - r$. We also try a reading that the paper does not state,
# $\rho = 14 \pm 4$.

# %%
rng = np.random.default_rng(0)
periods = np.maximum(lognormal(rng, 0.5, 0.25, 10_000), t[1])
as_stated = solve(1 - lognormal(rng, 0.07, 0.03, 10_000), periods)[0][-1]
by_rho = solve(1 - 1 / (1 + lognormal(rng, 14, 4, 10_000)), periods)[0][-1]
for name, sample in [("With r as stated", as_stated), ("With rho = 14 ± 4", by_rho)]:
    say(f"{name}: {sample.mean():.1%} ± {sample.std():.1%}.")

# %% [markdown]
# Only the second matches the paper, so its interval is narrower than its stated inputs allow.
#
# ## Published beside reproduced
#
# First come the numbers that follow from the paper's own figures. One of them is a warning: $P/x - 1$, which was
# often used for $\rho$, falls short of it once chance finds many cases.

# %%
shortfall = 100 * (1 - (ever[-1] / x(4.6) - 1) / (0.93 / 0.07))
check("hamilton", {
    "upper": 100 * delay.upper_bound(0.015, 0.93), "lower": 100 * delay.lower_bound(0.015, 0.195, 0.93),
    "x": 100 * x(4.6), "y": 100 * y(4.6), "mean": 100 * as_stated.mean(), "sd": 100 * as_stated.std(),
    "rho_cdc": 0.9125 / (1 - 0.9125), "r_karolinska": 14 / 15, "r_march": 1 - 0.004 / 0.07, "r_may": 1 - 0.024 / 0.23,
    "doubling": found[-1, 3] / true[-1], "positivity": positivity[-1] / (growth[-1] * 0.5),
    "shortfall": shortfall, "shortfall_least": shortfall >= 20,
})  # fmt: skip

# %% [markdown]
# The paper closes with four regions. For these we solve the same equation on weekly means of the daily counts, from
# the earliest snapshots that hold them.

# %%
if classroom.have_data():
    snapshots = {"US": "2020-09-17", "AU": "2020-09-03", "US-NY": "2020-09-03", "US-NJ": "2020-09-03"}
    places = {code: uc.load(code, snapshot, as_of="2020-08-08") for code, snapshot in snapshots.items()}
    check("hamilton", {code: 100 * uc.estimate(one, "testing").latest["ever_infected"] for code, one in places.items()})

# %% [markdown]
# The bounds and the behaviour of the equation hold. The headline is a point or so high, and New York and New Jersey
# come out near 25%, not above 30%. The proof also has a slip that does no harm: the derivative of $(1 - au)/(1 - u)$
# is $(1 - a)/(1 - u)^2$, which has the sign that the argument needs.
#
# ## Your region
#
# Real counts can break the model. If chance alone should have found more positives than were reported, then
# $x' < r y' A$ and $P$ falls. The notes below say so when it happens.

# %%
series = classroom.region(region, as_of, vintage, saved)
result = uc.estimate(series, "testing", r=r, r_sd=r_sd, tau=tau, tau_sd=tau_sd, draws=draws, seed=seed)
result

# %%
show(result.plot(), "region", f"The shares ever and currently infected in {series.name}, by the testing method.")
say(f"If every positive had had symptoms, the share would be {percent(result.diagnostics['upper_bound'])}.")

# %% [markdown]
# ## Sensitivity
#
# Move the sliders to see how your region's answer depends on the two assumptions. The grey line keeps the parameters
# above. The fixed picture is for readers with no running kernel.


# %%
def explore(r, tau):
    changed = uc.estimate(series, "testing", r=r, tau=tau, draws=20).table
    page, axes = figure(size=(7, 3.2))
    axes.plot(result.table["date"], 100 * result.table["ever_infected"], color=OTHER, label="the parameters above")
    axes.plot(changed["date"], 100 * changed["ever_infected"], color=OURS, label=f"r = {r:.2f}, tau = {tau:g} days")
    finish(axes, "Ever infected (% of people)")
    return page


show(explore(r=0.7, tau=tau), "sensitivity", "The estimate with 70% of infections silent, beside the chosen value.")

# %%
sliders = Panel(explore, r=(r, 0.3, 0.97, 0.01), tau=(tau, 3, 40, 0.1))
sliders

# %% [markdown]
# The answer is nearly proportional to $1 / (1 - r)$, so small changes near $r = 1$ matter most.
#
# ## Limits
#
# - $r$ is really the share of infections that *never prompt a test*. It fell as tests became easy to get, yet the
#   model holds it fixed. So the method drifts upward, and by winter it is far above the antibody surveys.
# - Other tests are not a random sample: contacts of cases are tested more, and some people are tested every week.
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
# $P_1 = x / (1 - r)$, which is 20%, and then 40%. Five points in $r$ double the answer.
#
# </details>

# %% jupyter={"source_hidden": true} tags=["answer"]
# The answer to exercise 1, in code
assert np.allclose([delay.upper_bound(0.02, share) for share in (0.9, 0.95)], [0.2, 0.4])

# %% [markdown]
# **2. Backwards.** In the town above, 1,000 tests now find only 12 positives. What does the equation say, and what
# should you conclude?
#
# <details><summary>Answer</summary>
#
# Chance alone should find 18, so the rate is $(12 - 18) / (0.1 \times 0.982) = -61$ infections a day. That is
# impossible. Either fewer than 2% are presently infected, or the tests are no random sample.
#
# </details>

# %% jupyter={"source_hidden": true} tags=["answer"]
# The answer to exercise 2, in code
assert round(pandemic_rate(12, 1000, 0.02, 0.9)) == -61

# %% [markdown]
# **3. Calibrate.** Suppose that a survey shows 9% of Americans infected by 8 August. Which $\rho$ gives that? Compare
# it with the shortcut $P/x - 1$.
#
# <details><summary>Answer</summary>
#
# $P$ rises with $r$, so solve for many values and interpolate. That gives $\rho = 5.4$. The shortcut gives 4.6,
# because it counts the cases found by chance as if they had had symptoms.
#
# </details>

# %% jupyter={"source_hidden": true} tags=["answer"]
# The answer to exercise 3, in code
candidates = np.linspace(0.5, 0.95, 200)
fitted = np.interp(0.09, solve(r=candidates)[0][-1], candidates)
assert (round(fitted / (1 - fitted), 1), round(0.09 / x(4.6) - 1, 1)) == (5.4, 4.6)

# %% [markdown]
# **4. Open question.** How would you let $r$ change over time, and what data would pin it down? Start with
# `uc.simulate(testing_growth=3)`, whose truth is known.
#
# <details><summary>One answer</summary>
#
# There the method ends more than half as high again as the truth. One survey fixes only the average of $r$. Its trend
# needs surveys at several dates, or a second signal that testing does not touch, such as [deaths](noh.ipynb).
#
# </details>

# %% jupyter={"source_hidden": true} tags=["answer"]
# The answer to exercise 4, in code
world = uc.simulate(testing_growth=3)
assert uc.estimate(world, "testing").latest["ever_infected"] > 1.5 * world.truth["ever_infected"].iloc[-1]
