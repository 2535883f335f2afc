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
# These are the four methods, and what each one takes for granted.
#
# | Method | Paper | It assumes that |
# |---|---|---|
# | `admissions` | [Gonzalez](gonzalez.ipynb) | a fixed, known share of infections goes to hospital |
# | `testing` | [Hamilton](hamilton.ipynb) | a fixed, known share of infections asks for a test |
# | `deaths` | [Noh and Danuser](noh.ipynb) | a fixed, known share of infections is fatal, and every death is reported |
# | `serosurvey` | [Halem](halem.ipynb) | we know how well a blood test finds past infections |
#
# **Learning goals.** After this lab you can:
#
# - predict which way each method fails when its assumption does;
# - explain why a narrow interval can miss the truth;
# - use the disagreement between methods to find what went wrong.
#
# ## Parameters
#
# These set the size of the simulated region and the length of its epidemic. The `seed` decides its chance events, so
# another seed gives slightly different counts.

# %% tags=["parameters"]
population = 2_000_000
days = 300
seed = 0

# %%
import pandas as pd

import undercount as uc
from undercount import notebook as nb

METHODS = ["admissions", "testing", "deaths", "serosurvey"]

# %% [markdown]
# ## A world where everyone is right
#
# The simulation is an epidemic with two waves, built to meet the assumptions of all four papers. Seven percent of
# infections have symptoms and are tested, and the other tests go to people picked at random. A fixed 0.66% of
# infections are fatal, and 0.44% go to hospital. Antibodies last for ever, and two surveys test 3,000 people each for
# them.
#
# This function makes that world. Any argument that we give it will break one assumption.


# %%
def simulate(**broken):
    return uc.simulate(population=population, days=days, seed=seed, **broken)


# %%
nb.show(nb.plot_inputs(simulate()), "signals", "The simulated cases, tests, deaths, admissions and patients.")

# %% [markdown]
# This is what the health department sees. The dots are its daily counts, and the lines are their weekly means. Both
# waves show in everything but the tests. The deaths come last. They and the admissions are ragged, because there are so
# few of them.
#
# Each method gets those counts and the two surveys, and nothing else. The next function draws its estimate of the share
# ever infected over the truth, which only we can see.


# %%
def compare(world, names=METHODS, settings=None):
    page, axes = nb.figure(size=(7, 3.3))
    axes.plot(100 * world.truth["ever_infected"], color=nb.DATA, label="simulated truth", linewidth=5, alpha=0.25)
    for result in nb.estimate_all(world, names, settings)[0].values():
        nb.method_line(axes, result.table)
    nb.finish(axes, "Ever infected (% of people)")
    return page


# %%
nb.show(compare(simulate()), "all-hold", "With every assumption met, all four methods follow the truth.")

# %% [markdown]
# The wide pale line is the truth, and all four thin lines follow it. So when the methods disagree on real data, the
# fault is in their assumptions, and not in their arithmetic.
#
# Before you run each of the next four cells, **write down which method will fail, and in which direction**.
#
# ## Testing grows
#
# Tests become easier to get, and people with mild symptoms start to ask for them. By the end, an infection is three
# times as likely to be confirmed as it was at the start.

# %%
nb.show(compare(simulate(testing_growth=3)), "testing-grows", "When testing grows, the testing method is far too high.")

# %% [markdown]
# The line for `testing` climbs far above the truth. It still multiplies each case as it did in spring, when a case
# stood for many more infections. The others do far better. `deaths` and `admissions` take their size from severe
# illness, and `serosurvey` is pulled back by its second survey.
#
# ## The fatality ratio falls
#
# Care improves, and the infected get younger. By the end, the risk that an infection ends in death has fallen by 60%,
# and so has the risk that it leads to hospital.

# %%
nb.show(compare(simulate(fatality_fall=0.6)), "fatality-falls", "As severity falls, deaths and admissions fall short.")

# %% [markdown]
# The lines for `deaths` and `admissions` fall below the truth together. Both count severe illness, and both take less
# of it to mean fewer infections. So two methods can agree with each other and still be wrong.
#
# ## Antibodies wane
#
# Antibodies fade. The chance that the survey's test finds a past infection now halves every 90 days, and the analyst
# does not know it.

# %%
nb.show(compare(simulate(antibody_half_life=90)), "antibodies-wane", "With unknown waning, serosurvey is too low.")

# %% [markdown]
# Only the line for `serosurvey` falls short. By the second survey, the test has lost sight of most of the first wave.
# That is awkward, because surveys are what we would use to check the other methods.
#
# ## Deaths are missed
#
# Four deaths in ten are never reported, as can happen where many people die at home without a test.

# %%
nb.show(compare(simulate(missed_deaths=0.4)), "deaths-missed", "When deaths are missed, only the deaths method is low.")

# %% [markdown]
# Now the line for `deaths` falls short alone. That is how you can tell this fault from a falling fatality ratio, which
# took `admissions` down with it.
#
# ## All the errors together
#
# Each method also gives a 95% interval, which is meant to hold the truth 19 times in 20. Did the intervals warn us?
# This function gives a method's error on the last day, as a percentage of the truth. It adds a star if the interval
# misses the truth.


# %%
def error(world, name):
    last, truth = uc.estimate(world, name).latest, world.truth["ever_infected"].iloc[-1]
    missed = not last["ever_infected_low"] <= truth <= last["ever_infected_high"]
    return f"{last['ever_infected'] / truth - 1:+.0%}{' *' * missed}"


# %% [markdown]
# We work it out for each method in each of the five worlds.

# %%
faults = {"testing_growth": 3, "fatality_fall": 0.6, "antibody_half_life": 90, "missed_deaths": 0.4}
worlds = {"nothing broken": simulate(), **{fault: simulate(**{fault: size}) for fault, size in faults.items()}}
nb.table(pd.DataFrame({name: {fault: error(world, name) for fault, world in worlds.items()} for name in METHODS}))

# %% [markdown]
# Each row is a world, and each column is a method. Look at the large errors, and see which have a star. An interval
# covers only the doubts that were put into it, and none of them knows about the fault that we added. Where one still
# holds the truth, that is because it was wide to begin with, and not because the method noticed anything.
#
# We leave out the project's own method, `combined`. It was fitted to real places, and this world is not built like
# them.
#
# ## Your turn
#
# Choose a method, and break several assumptions at once. Can you make two faults hide each other? The built-in region
# `DEMO` is this world with a testing growth of 2.5 and a fatality fall of 0.3. So that the panel answers at once, it
# makes fewer random draws for `testing`, and gives `serosurvey` a coarser curve to fit.


# %%
def explore(method, **broken):
    return compare(simulate(**broken), [method], {"testing": {"draws": 20}, "serosurvey": {"knot_days": 28}})


# %% [markdown]
# Each slider is given by its starting value, its lowest and highest values, and its step.

# %%
ranges = {"testing_growth": (1, 0.5, 5, 0.1), "fatality_fall": (0, 0, 0.9, 0.05), "missed_deaths": (0, 0, 0.9, 0.05)}
sliders = nb.Panel(explore, METHODS, **ranges, antibody_half_life=(1000, 30, 1000, 10))
sliders

# %% [markdown]
# ## Exercises
#
# **1. Mend it.** You learn that four deaths in ten are missed. The `deaths` method takes the share of infections that
# is fatal as its argument `ifr`, which is normally 0.0066. Which value puts it right?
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
# `deaths` does. It rests on about 25 deaths, whose chance variation is about a fifth, while `testing` rests on hundreds
# of cases.
#
# </details>

# %% jupyter={"source_hidden": true} tags=["answer"]
# The answer to exercise 2, in code
towns = [uc.simulate(population=20_000, seed=number) for number in range(10)]
ends = {name: [uc.estimate(town, name).latest["ever_infected"] for town in towns] for name in ["deaths", "testing"]}
assert pd.Series(ends["deaths"]).std() > 2 * pd.Series(ends["testing"]).std()

# %% [markdown]
# **3. Open question.** In real US states, `testing` is far above `deaths` by the winter of 2020. Which faults could
# cause that, and what would tell them apart?
#
# <details><summary>One answer</summary>
#
# Growing testing, a falling fatality ratio and missed deaths all open that gap. Admissions help: they side with
# `deaths` under the first two faults, and with `testing` under the third. Only a survey with a well-understood test
# says which of the two methods has moved.
#
# </details>

# %% jupyter={"source_hidden": true} tags=["answer"]
# The answer to exercise 3, in code
for fault in ["testing_growth", "fatality_fall", "missed_deaths"]:
    by_tests, by_deaths = (uc.estimate(worlds[fault], name).latest["ever_infected"] for name in ["testing", "deaths"])
    assert by_tests > 1.3 * by_deaths

# %% [markdown]
# **Next:** the [comparison](comparison.ipynb) scores all four methods against real surveys, and builds a better one
# from what they teach.
