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
# # Lab: break an assumption
#
# With real data, nobody knows the right answer. Here you do. You will simulate an epidemic, break one assumption at a
# time, and see which method fails. **Everything in this notebook is simulated**, so it needs no download.
#
# **Learning goals.** After this lab you can:
#
# - name the assumption behind each method, and predict which way it fails;
# - explain why a narrow interval can miss the truth;
# - use the disagreement between methods to find what went wrong.
#
# ## Parameters

# %% tags=["parameters"]
population = 2_000_000
days = 300
seed = 0

# %%
import pandas as pd

import undercount as uc
from undercount.methods import estimate_all
from undercount.plotting import DATA, figure, finish, method_line
from undercount.report import charts
from undercount.report.classroom import Panel, show, table

METHODS = ["testing", "deaths", "admissions", "serosurvey"]

# %% [markdown]
# ## A world where everyone is right
#
# The simulation is an epidemic with two waves, built to meet the assumptions of all four papers. Seven percent of
# infections have symptoms and are tested, and other tests are random. A fixed 0.66% die, and 0.44% go to hospital.
# Antibodies last, and two surveys sample 3,000 people each. This is what its health department sees.


# %%
def simulate(**broken):
    return uc.simulate(population=population, days=days, seed=seed, **broken)


show(charts.inputs(simulate()), "signals", "The simulated cases, tests, deaths, admissions and patients.")

# %% [markdown]
# Each method gets those counts, and nothing else. We draw its estimate over the truth, which only we can see.


# %%
def compare(world, names=METHODS, settings=None):
    page, axes = figure(size=(7, 3.3))
    axes.plot(100 * world.truth["ever_infected"], color=DATA, label="simulated truth", linewidth=5, alpha=0.3)
    for result in estimate_all(world, names, settings)[0].values():
        method_line(axes, result.table)
    finish(axes, "Ever infected (% of people)")
    return page


show(compare(simulate()), "all-hold", "With every assumption met, all four methods follow the truth.")

# %% [markdown]
# All four follow the truth. So when they disagree on real data, the fault is in the assumptions, and not in the
# arithmetic. Before you run each of the next four cells, **write down which method will fail, and in which
# direction**.
#
# ## Testing grows
#
# By the end, an infection is three times as likely to be confirmed as at the start.

# %%
show(compare(simulate(testing_growth=3)), "testing-grows", "When testing grows, the testing method is far too high.")

# %% [markdown]
# `testing` still multiplies each case as it did in spring, and overshoots. The others do far better: `deaths` and
# `admissions` take their size from elsewhere, and `serosurvey` is pulled back by its second survey.
#
# ## The fatality ratio falls
#
# Care improves, and the infected get younger. By the end, the risks of death and of admission have fallen by 60%.

# %%
show(compare(simulate(fatality_fall=0.6)), "fatality-falls", "When severity falls, deaths and admissions are too low.")

# %% [markdown]
# `deaths` and `admissions` fail together, because both count severe illness. Two methods that agree are not thereby
# right.
#
# ## Antibodies wane
#
# The assay's sensitivity halves every 90 days, and the analyst does not know.

# %%
show(compare(simulate(antibody_half_life=90)), "antibodies-wane", "With unknown waning, serosurvey is too low.")

# %% [markdown]
# `serosurvey` loses the first wave, and it is the method that we would use to check the others.
#
# ## Deaths are missed
#
# Four deaths in ten are never reported.

# %%
show(compare(simulate(missed_deaths=0.4)), "deaths-missed", "When deaths are missed, only the deaths method is low.")

# %% [markdown]
# Now `deaths` fails alone. That tells this fault from a falling fatality ratio, which took `admissions` with it. The
# table gathers each method's final error, as a percentage of the truth. A star marks a 95% interval that misses.


# %%
def error(world, name):
    last, truth = uc.estimate(world, name).latest, world.truth["ever_infected"].iloc[-1]
    missed = not last["ever_infected_low"] <= truth <= last["ever_infected_high"]
    return f"{last['ever_infected'] / truth - 1:+.0%}{' *' * missed}"


faults = {"testing_growth": 3, "fatality_fall": 0.6, "antibody_half_life": 90, "missed_deaths": 0.4}
worlds = {"nothing broken": simulate(), **{fault: simulate(**{fault: size}) for fault, size in faults.items()}}
table(pd.DataFrame({name: {fault: error(world, name) for fault, world in worlds.items()} for name in METHODS}))

# %% [markdown]
# An interval covers only the doubts that were put into it. That of `admissions` lies wholly above its estimate here,
# so it misses even when the estimate is close. We leave `combined` out, since it was fitted to real US states, and
# this world is not built like them.
#
# ## Your turn
#
# Choose a method, and break several assumptions at once. Can you make two faults hide each other? The built-in region
# `DEMO` is this world with testing growth of 2.5 and a fatality fall of 0.3. To answer at once, the panel fits
# `serosurvey` with half as many knots.


# %%
def explore(method, **broken):
    return compare(simulate(**broken), [method], {"testing": {"draws": 20}, "serosurvey": {"knot_days": 28}})


sliders = Panel(
    explore, METHODS, testing_growth=(1, 0.5, 5, 0.1), fatality_fall=(0, 0, 0.9, 0.05),
    antibody_half_life=(1000, 30, 1000, 10), missed_deaths=(0, 0, 0.9, 0.05),
)  # fmt: skip
sliders

# %% [markdown]
# ## Exercises
#
# **1. Mend it.** You learn that four deaths in ten are missed. Which `ifr` puts `deaths` right?
#
# <details><summary>Answer</summary>
#
# Use the ratio of *reported* deaths to infections, $0.6 \times 0.66\% = 0.396\%$.
#
# </details>

# %% jupyter={"source_hidden": true} tags=["answer"]
# The answer to exercise 1, in code
world = uc.simulate(missed_deaths=0.4)
mended = uc.estimate(world, "deaths", ifr=0.6 * 0.0066).latest["ever_infected"]
assert abs(mended / world.truth["ever_infected"].iloc[-1] - 1) < 0.1

# %% [markdown]
# **2. A small town.** Simulate 20,000 people, with ten different seeds. Which varies more from seed to seed, `deaths`
# or `testing`? Why?
#
# <details><summary>Answer</summary>
#
# `deaths` does. It rests on about 25 deaths, whose chance variation is about a fifth, while `testing` rests on
# hundreds of cases.
#
# </details>

# %% jupyter={"source_hidden": true} tags=["answer"]
# The answer to exercise 2, in code
towns = [uc.simulate(population=20_000, seed=number) for number in range(10)]
spread = pd.DataFrame({m: [uc.estimate(town, m).latest["ever_infected"] for town in towns] for m in METHODS[:2]}).std()
assert spread["deaths"] > 2 * spread["testing"]

# %% [markdown]
# **3. Open question.** In real US states, `testing` is far above `deaths` by winter. Which faults could cause that,
# and what would tell them apart?
#
# <details><summary>One answer</summary>
#
# Growing testing, a falling fatality ratio and missed deaths all open that gap. Admissions separate the last from the
# others. Only a survey with a known assay says which of the two methods has moved, which is the work of the
# [comparison](comparison.ipynb).
#
# </details>

# %% jupyter={"source_hidden": true} tags=["answer"]
# The answer to exercise 3, in code
for fault in ["testing_growth", "fatality_fall", "missed_deaths"]:
    by_tests, by_deaths = (uc.estimate(worlds[fault], name).latest["ever_infected"] for name in METHODS[:2])
    assert by_tests > 1.3 * by_deaths
