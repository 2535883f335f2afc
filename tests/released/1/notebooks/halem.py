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
# In April 2020, 19.9% of New Yorkers sampled in the city had antibodies. But antibodies take weeks to appear, and
# most infections were recent. How many had really been infected? Halem fits an epidemic to the cases and the survey
# together, and finds that a perfect test would have read 28%.
#
# > Michael Halem (2020). Calibrating an epidemic compartment model to seroprevalence survey data. medRxiv,
# [doi:10.1101/2020.05.27.20110478](https://doi.org/10.1101/2020.05.27.20110478). Here it is the `serosurvey` method.
#
# **Learning goals.** After this notebook you can:
#
# - turn infections into a survey's reading, and a reading back into infections;
# - explain why cases alone cannot say what share of infections is confirmed;
# - calibrate a compartment model, and judge how far its interval can be trusted.
#
# ## Parameters
#
# These apply to the section *Your region*. The paper's results always use the paper's own values.

# %% tags=["parameters"]
region = "US-NY"
as_of = None
vintage = None
infectious_days = 8
start_cases = 20  # the fit starts when this many are confirmed
knot_days = 14  # days between changes of course in transmission
drift = 0.4  # how freely the confirmation rate moves
survey_error = 0.15  # beyond sampling, as a share of the reading
ramp_days = 16  # for the published variant
variant = "default"  # or "published"
saved = None  # a region saved by `undercount report`, in place of the pinned sources

# %%
import numpy as np
import pandas as pd

import undercount as uc
from undercount.data import published
from undercount.plotting import COLOURS, DATA, OTHER, band, figure, finish, line
from undercount.report import charts, classroom
from undercount.report.classroom import Panel, say, show, table
from undercount.report.ledger import check, claims
from undercount.solvers import antibody, sirx

OURS = COLOURS["serosurvey"]

# %% [markdown]
# ## Data
#
# The paper prints all its inputs, so its results need no download. Table 6 has the city's confirmed cases. The fit
# uses 7 March to 16 May. The last day's count, 566, is twice the 283 that the city had then reported; the paper does
# not mention this.

# %%
city = published.halem_city()
totals = city.reported["cases"]
cases, new_cases = totals["2020-03-07":].to_numpy(), totals.diff()["2020-03-07":].to_numpy()
dates = totals["2020-03-07":].index

# %% [markdown]
# Table 2 has the survey, which the state released three times as it grew. Halem takes the last figure, and dates it
# 25 April.

# %%
releases = published.table("halem-surveys")
table(
    releases[["released", "surveyed", "city_percent"]].set_axis(["Released", "Surveyed", "City, %"], axis=1), 1, False
)

# %% [markdown]
# Table 5 has the antibody test. Its *sensitivity* is the share of the infected that it finds, and its *specificity*,
# 98.85%, the share of the uninfected that it clears.

# %%
assay = published.halem_assay()
page, axes = figure(size=(6, 2.8))
line(axes, np.arange(45), 100 * assay.curve(45), drawstyle="steps-post")
axes.set_ylim(0, 100)
finish(axes, "Sensitivity (%)", "Days since infection")
show(page, "assay", "The test's sensitivity climbs in steps from 18% to 88% over 30 days.")

# %% [markdown]
# For the first three weeks the test misses more than half of the infected. So the reading depends on *when* people
# were infected, and not only on how many.
#
# ## Model
#
# ### What a survey reads
#
# Let $c_t$ be the share of people infected on day $t$, $p$ the sensitivity by days since infection, and $q$ the
# specificity. On day $s$, the share that tests positive is the paper's equation 13:
#
# $$\theta = \sum_{t \leq s} (p_{s-t} + q - 1)\,c_t + 1 - q$$
#
# Try it on two groups. Ten percent were infected long ago, and the test finds 90% of them. Ten percent were infected
# last week, and it finds 20%. Of the other 80%, it wrongly flags 1%. By hand, that is $9 + 2 + 0.8 = 11.8$ percent.

# %%
round(float(antibody.reading(np.array([0.1, 0.1]), sensitivity=np.array([0.2, 0.9]), specificity=0.99)), 4)

# %% [markdown]
# The equation is linear, so it also runs backwards. Given the reading and only the *shape* of the epidemic, it
# returns the 20% who were infected.

# %%
round(antibody.prevalence(0.118, timing=np.array([1, 1]), sensitivity=np.array([0.2, 0.9]), specificity=0.99), 4)

# %% [markdown]
# ### The epidemic
#
# The shape comes from a model with four compartments. The susceptible, $S$, become infectious, $I$. These either
# recover unseen into $R$, at the rate $g = 1/8$ a day, or are confirmed and isolated in $X$, at the rate $k$:
#
# $$S' = -b\,S I / N \qquad I' = b\,S I / N - (g + k)\,I \qquad X' = k I \qquad R' = g I$$
#
# The share that is ever confirmed is $Q = k / (k + g)$. The lockdown takes transmission from $b_0$ to $F b_0$, in a
# straight line over 16 days. (The paper's equation 7 misprints this.) Five numbers are unknown: $b_0$, $F$, $k$, and
# the first day's total and new cases.

# %%
survey = city.surveys[0]
day = (survey.date - dates[0]).days
setting = sirx.Setting(city.population, 1 / 8, 16, day, survey.reading, assay.curve(day + 1), assay.specificity)

# %% [markdown]
# ## The paper's results
#
# ### Three epidemics, one test
#
# The appendix infects 10,000 people over 41 days in three ways, and tests them all on the last day with a rounded
# form of the assay. A perfect test would read 100%.

# %%
rising = np.diff(np.minimum(np.floor(2 ** (np.arange(41) / 3)), 10_000), prepend=0)
shapes = {"rising": rising, "flat": np.r_[np.full(40, 244.0), 240], "falling": rising[::-1]}
rounded = published.halem_assay("rounded")
read = {name: antibody.reading(shape / 10_000, rounded.curve(41), 0.99) for name, shape in shapes.items()}

# %%
page, panels = figure(1, 3, size=(8, 2.8), sharey=True)
for axes, (name, shape) in zip(panels, shapes.items(), strict=True):
    line(axes, np.arange(41), shape, OURS)
    finish(axes, "New infections a day", "Day", f"{name.capitalize()}: reads {read[name]:.1%}")
show(page, "three-epidemics", "The same 10,000 infections read 21%, 51% or 88%, by when they happened.")

# %% [markdown]
# The same number of infections gives readings that differ fourfold. A survey taken in a growing epidemic misses most
# of it.
#
# ### Starting values
#
# Least squares needs a good start, so the paper climbs to the full model in stages. It fits a line to the logarithm
# of daily cases (equation 8), then an exponential to the totals (equation 9), and then the SIRX model with $Q$ preset
# to 5%.

# %%
slope, intercept = sirx.log_linear(new_cases, (dates - pd.Timestamp("2019-12-31")).days.to_numpy())
linear_amplitude, linear_offset = np.polyfit(np.exp(slope * np.arange(len(cases))), cases, 1)
rate, offset, amplitude = sirx.exponential(cases, slope)
preset = sirx.staged_start(cases, new_cases, setting, confirmed_share=0.05)

# %% [markdown]
# ### The calibration
#
# Last, $k$ is set free. The errors are those of the logarithms of total and daily cases, and that of the survey's
# reading, which is weighted so heavily that the fit must meet it.

# %%
fit = sirx.calibrate(cases, new_cases, setting, preset.ramp)
path = sirx.run(fit.ramp, setting, len(cases))
perfect = sirx.survey_reading(path, day, np.ones(day + 1), 1)
qprob = fit.ramp.confirmation / (fit.ramp.confirmation + 1 / 8)
say(f"The fit confirms {qprob:.1%} of infections. A perfect test would have read {perfect:.1%} on 25 April.")

# %%
page, (left, right) = figure(1, 2, size=(8, 3.6))
left.semilogy(dates, cases, "o", dates, new_cases, "x", color=DATA, markersize=3)
line(left, dates, path.confirmed * city.population, OURS, "fitted total")
line(left, dates[1:], np.diff(path.confirmed) * city.population, OURS, "fitted daily", linestyle="--")
one_wave = uc.estimate(city, "serosurvey", variant="published")
band(right, one_wave.table, label="fitted, with 95% interval")
charts.surveys(right, city)
finish(left, "Cases (people; marks are data)")
finish(right, "Ever infected (% of people)")
right.legend(loc="upper left")
show(page, "calibration", "The model follows the city's cases, and lies well above the survey's reading.")

# %% [markdown]
# This redraws the paper's figure 4. The model follows both the totals and the daily counts, apart from the weekend
# dips. On the survey's day, the share ever infected is about ten points above the reading. The interval is ours: it
# carries the errors of the fit and of the survey.
#
# The paper found its 16 days by hand. Here we search for them.

# %%
errors = pd.Series({
    days: sirx.calibrate(cases, new_cases, setting._replace(ramp_days=days), fit.ramp).residual_error
    for days in range(13, 21)
})  # fmt: skip
table(errors.to_frame("Residual error").T, 3)

# %% [markdown]
# ## Published beside reproduced
#
# The appendix, and the arithmetic on tables 2 and 5, are exact sums. The second group shows why Halem doubts the
# survey: the share positive falls by nine points between two releases.

# %%
tested = releases["surveyed"] * releases["city_share"]
positive = (tested * releases["city_percent"] / 100).round()
between = 100 * positive.diff()[2] / tested.diff()[2]
check("halem", {
    **{name: 100 * value for name, value in read.items()},
    **{f"{name}_subtotal": 10_000 * (value - 0.01) for name, value in read.items()},
    "naive": 100 * antibody.reading(np.ones(1), np.array([0.9]), 0.99), "specificity": 100 * (1 - 5 / 433),
    "positive_second": positive[1], "positive_third": positive[2], "positive_between": positive.diff()[2],
    "tested_between": tested.diff()[2], "share_between": between, "share_fall": releases["city_percent"][1] - between,
})  # fmt: skip

# %% [markdown]
# Next is the paper's printed run, stage by stage. The optimum is flat, and the author's own program lands up to 0.4%
# away when it is rerun, so fitted values are held to 1%.

# %%
standard_errors = np.sqrt(np.diag(fit.covariance)) * fit.ramp
check("halem", {
    "slope": slope, "intercept": intercept, "linear_offset": linear_offset, "linear_amplitude": linear_amplitude,
    "rate": rate, "offset": offset, "amplitude": amplitude,
    **{f"preset_{name}": value for name, value in preset.ramp._asdict().items() if name != "confirmation"},
    "preset_error": preset.residual_error, "preset_freedom": preset.degrees_of_freedom,
    **{name: one_wave.diagnostics[name] for name in fit.ramp._fields},
    **{f"{name}_se": error for name, error in zip(fit.ramp._fields, standard_errors, strict=True)},
    "error": fit.residual_error, "freedom": fit.degrees_of_freedom, "ramp": errors.idxmin(), "qprob": qprob,
    "later_transmission": fit.ramp.transmission * fit.ramp.change, "excess": 100 * (perfect / survey.reading - 1),
    "perfect": perfect, "real": sirx.survey_reading(path, day, setting.sensitivity, setting.specificity),
})  # fmt: skip

# %% [markdown]
# Table 6 lists the model day by day. To test the table apart from the fit, we run our solver on the paper's *printed*
# parameters, and compare seven of its rows.

# %%
printed = sirx.Ramp(*claims("halem").loc[list(sirx.Ramp._fields), "published"].astype(float))
s, i, x = (share * city.population for share in sirx.run(printed, setting, 81))
model = pd.DataFrame({"I": i, "X": x, "dX": np.r_[printed.new_cases, np.diff(x)], "S": 100 * s / city.population})
model.index = pd.date_range(dates[0], periods=81).strftime("%m-%d")
rows = model.loc[["03-07", "03-15", "03-23", "04-08", "04-25", "05-16", "05-26"]].stack()
check("halem", {
    **{f"{column}_{date}": value for (date, column), value in rows.items()},
    "numerator": city.population - s[day] - x[day], "denominator": city.population - x[day],
})  # fmt: skip

# %% [markdown]
# The calibration reproduces. What differs is small: the last row of table 6 is off the curve, and footnote 13 has a
# slip in its numerator.
#
# ## Your region
#
# One ramp can fit only one wave. So the default variant does what the paper leaves for later. It lets $b$ change
# course every two weeks and $k$ drift slowly, and it fits all of a region's surveys at once, each through its own
# assay. Those assays *wane*: their sensitivity falls again after some months, which equation 13 handles unchanged.

# %%
series = classroom.region(region, as_of, vintage, saved)
result = uc.estimate(
    series, "serosurvey", infectious_days=infectious_days, start_cases=start_cases, knot_days=knot_days, drift=drift,
    survey_error=survey_error, ramp_days=ramp_days, variant=variant,
)  # fmt: skip
result

# %%
page, axes = figure()
band(axes, result.table, label="ever infected, with 95% interval")
charts.surveys(axes, series)
if (readings := result.diagnostics.get("readings")) is not None:
    axes.plot(readings.index, 100 * readings["fitted"], "x", color=OURS, label="what the fit says it should read")
finish(axes, "% of people")
show(page, "region", f"The share ever infected in {series.name}, with its antibody surveys.")
say(f"The last survey read {series.surveys[-1].reading:.1%}. The fit ends at {result.latest['ever_infected']:.1%}.")

# %% [markdown]
# Compare the crosses with the dots, and not the line with the dots. The gap between them is the infections that are
# too recent, or too old, for the assay. This fit is in-sample: it has seen every dot.
#
# ## Sensitivity
#
# These sliders refit the paper's city. Move the survey's reading, the length of the ramp, or the infectious period.
# The fixed picture is for readers with no running kernel.


# %%
def explore(reading, ramp_days, infectious_days):
    changed = setting._replace(reading=reading, ramp_days=ramp_days, recovery=1 / infectious_days)
    refit = sirx.calibrate(cases, new_cases, changed, fit.ramp)
    page, axes = figure(size=(7, 3.2))
    axes.plot(dates, 100 * (1 - path.susceptible), color=OTHER, label="the paper's settings")
    label = f"reading {reading:.1%}, residual error {refit.residual_error:.3f}"
    axes.plot(dates, 100 * (1 - sirx.run(refit.ramp, changed, len(cases)).susceptible), color=OURS, label=label)
    finish(axes, "Ever infected (% of people)")
    return page


show(explore(0.247, 16, 8), "sensitivity", "With the earlier reading of 24.7%, the estimate is a quarter higher.")

# %%
sliders = Panel(explore, reading=(0.199, 0.05, 0.35, 0.001), ramp_days=(16, 8, 30, 1), infectious_days=(8, 4, 14, 1))
sliders

# %% [markdown]
# The answer follows the reading almost in proportion, and hardly notices the other two. The cases give the shape, and
# the survey alone gives the size.
#
# ## Limits
#
# - The survey must be a fair sample. The paper does not know whether the state had already corrected its figure for
#   the test; if it had, the correction is made twice.
# - The assay's curve was measured on patients who were ill enough to be tested. Mild infections may leave fewer
#   antibodies.
# - Cases are taken for a steady share of infections. In March 2020 tests were scarce, so the epidemic was probably
#   older than the fit says.
# - After a region's last survey, the estimate rests on cases alone. The [comparison](comparison.ipynb) shows how
#   poorly one early survey carries forward.
# - "Currently infected" here means infectious and not yet isolated, which is fewer people than in the other methods.
#
# ## Exercises
#
# **1. By hand.** A test has sensitivity 90% and specificity 99%. A survey reads 5%. What share has been infected? And
# if it reads 0.8%?
#
# <details><summary>Answer</summary>
#
# Solve $0.05 = 0.89c + 0.01$ to get 4.5%. A reading of 0.8% is below the false-positive rate, so the algebra gives a
# negative share. All that it shows is that the share is near zero.
#
# </details>

# %% jupyter={"source_hidden": true} tags=["answer"]
# The answer to exercise 1, in code
shares = [antibody.prevalence(value, np.ones(1), np.array([0.9]), 0.99) for value in (0.05, 0.008)]
assert (round(shares[0], 3), shares[1]) == (0.045, 0)

# %% [markdown]
# **2. The reproduction number.** In this model it is $b / (g + k)$, while nearly everyone is susceptible. Find it
# before and after the lockdown. Why do cases fall in April?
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
# **3. Without the survey.** Give the survey no weight, with `setting._replace(weight=0)`. Preset $Q$ to 10% and to 40%
# with `sirx.staged_start`. Compare the residual errors, and the shares infected by 16 May.
#
# <details><summary>Answer</summary>
#
# The shares differ about fourfold, while the errors differ by less than a tenth. The cases say very little about $Q$,
# which is why the survey is needed.
#
# </details>

# %% jupyter={"source_hidden": true} tags=["answer"]
# The answer to exercise 3, in code
few, many = (sirx.staged_start(cases, new_cases, setting._replace(weight=0), share) for share in (0.1, 0.4))
ever = [1 - sirx.run(one.ramp, setting, len(cases)).susceptible[-1] for one in (few, many)]
assert 3.5 < ever[0] / ever[1] < 4.5
assert abs(few.residual_error / many.residual_error - 1) < 0.1

# %% [markdown]
# **4. Open question.** You can afford two surveys in a year, and you do not know how fast your assay wanes. When
# would you take them, and what else would you measure? Start with `uc.simulate(antibody_half_life=90)`.
#
# <details><summary>One answer</summary>
#
# Unknown waning costs the method more than a fifth of the infections there. Survey about a month after each wave,
# when antibodies are highest. Retesting people with a confirmed infection of known date measures the waning itself.
#
# </details>

# %% jupyter={"source_hidden": true} tags=["answer"]
# The answer to exercise 4, in code
world = uc.simulate(antibody_half_life=90)
assert uc.estimate(world, "serosurvey").latest["ever_infected"] < 0.8 * world.truth["ever_infected"].iloc[-1]
