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
# # The whole pandemic
#
# The four papers were written in 2020, but most infections came later. By then, three things had changed what a count
# means. Vaccines made infection less dangerous. A new variant of the virus, *Omicron*, was milder still, and could
# infect people a second time. And people began to test themselves at home, and told nobody the result.
#
# In this notebook we see those changes in the data, and carry the `combined` method of the
# [comparison](comparison.ipynb) through them, to March 2023. Then we use its infections to answer the question that was
# asked every week: is the epidemic growing or shrinking?
#
# > England's random swabs are from the Office for National Statistics, and the surveys of US blood donors from the
# > Centers for Disease Control and Prevention. Other sources are named where we use them.
#
# **Learning goals.** After this notebook you can:
#
# - explain why the deaths for each confirmed case fell in 2021 and rose in 2022;
# - tell the share of people ever infected from the infections per person;
# - say where an estimate has been checked, and where nothing can check it;
# - work out the reproduction number from daily infections.
#
# ## Parameters
#
# The first cell holds the settings for the section *Your region*, near the end. The second loads our tools. `uc` loads
# data and makes estimates, `nb` draws figures and tables, and `k` holds the *coefficients* of `combined`, the numbers
# that it learned from antibody surveys.

# %% tags=["parameters"]
region = "GB-ENG"
as_of = "latest"  # the last day to use, such as "2022-01-10"
vintage = None  # which snapshot of the data; None for the usual one
saved = None  # a region saved by `undercount report`, in place of the downloaded data

# %%
import numpy as np
import pandas as pd

import undercount as uc
from undercount import notebook as nb
from undercount.methods import combined

nb.look_for_data()
k, OURS = combined.shipped(), nb.COLOURS["combined"]

# %% [markdown]
# ## What happened to the counts
#
# We follow two places, England and the US state of Massachusetts. The library stops at 7 March 2021 unless we ask for
# more, so we ask for the `latest` day.

# %% tags=["needs-data"]
england, state = uc.load("GB-ENG", as_of="latest"), uc.load("US-MA", as_of="latest")

# %% [markdown]
# The counts are running totals. This function takes each day's rise, and smooths it with the mean of the `days` around
# it. Then it moves the result back by a `delay`, to the day on which those people fell ill, which we treat as the day
# of infection. The delay is about 5 days for a confirmed case, and 18 for a death.


# %%
def daily(series, name, delay, days=28):
    return series.counts[name].diff().rolling(days, center=True, min_periods=1).mean().shift(-delay)


# %% jupyter={"source_hidden": true} tags=["needs-data"]
# Draws the cases, and the deaths for each case
page, panels = nb.figure(2, 2, size=(9, 5), sharex=True, sharey="row")
for (top, bottom), place in zip(panels.T, [england, state], strict=True):
    cases, deaths = daily(place, "cases", 5)["2020-09":], daily(place, "deaths", 18)["2020-09":]
    nb.plot(cases.index, {"": 1e5 * cases / place.population}, "Daily cases per 100,000", title=place.name, axes=top)
    nb.plot(cases.index, {"": 1000 * deaths / cases}, "Deaths per 1,000 cases", axes=bottom)
nb.show(page, "counts", "Cases peak in January 2022 and dwindle. Deaths per case fall until then, and rise afterwards.")

# %% [markdown]
# The top row shows confirmed cases. In both places, Omicron's wave at the turn of 2022 towers over the others, and
# after it the cases dwindle. The bottom row shows the deaths for every 1,000 cases. They fall during 2021, smoothly in
# England and fitfully in Massachusetts, and are very low when Omicron arrives. Then they climb through 2022, most of
# the way back.
#
# Taken at its word, this says that the virus became rare, and as deadly as before the vaccines. But a ratio can rise
# because its bottom shrinks. Perhaps there were as many infections as ever, and fewer were confirmed.
#
# ### A count that does not depend on who asks for a test
#
# England can settle the matter. Week after week, it took *swabs* from the noses and throats of people chosen at random,
# ill or not. The share who tested positive is the share *currently infected*. An infection tests positive for about 12
# days, so about a twelfth of those people were infected on each day.

# %% tags=["needs-data"]
swabs = nb.swabs()["2020-09":]
infected = swabs["reading"] * england.population / 12

# %% [markdown]
# That gives us daily infections with no model at all. The people who test positive on a given day were infected about 6
# days before, on average. Their cases are confirmed at about the time of the swab, and their deaths come 12 days after
# it. So we can ask how many infections were confirmed, and how many ended in death.

# %% tags=["needs-data"]
found = daily(england, "cases", 0, days=14)[swabs.index] / infected
fatal = daily(england, "deaths", 12, days=14)[swabs.index] / infected

# %% jupyter={"source_hidden": true} tags=["needs-data"]
# Draws the two shares
page, (left, right) = nb.figure(1, 2, size=(9, 3.2))
nb.plot(swabs.index, {"": 100 * found}, "Cases per 100 infections", axes=left)
nb.plot(swabs.index, {"": 1000 * fatal}, "Deaths per 1,000 infections", axes=right)
nb.show(page, "swabs", "In England the share of infections confirmed collapses in 2022, and the risk of death falls.")

# %% [markdown]
# On the left, England confirmed roughly 40 infections in 100 until the start of 2022, and fewer than 10 by that summer.
# In between, testing moved into people's homes, and in April free tests ended. On the right, about 10 infections in
# 1,000 ended in death in the first winter. That fell below 2 as people were vaccinated, and to about a half with
# Omicron. It did not climb again.
#
# So the virus had not become rarer or deadlier. Both counts had changed their meaning, and a method that multiplies
# either by a fixed number must fail.
#
# ## Giving the model a calendar
#
# `combined` describes the three changes by three curves, each between 0 and 1. The first, $V$, is the share of people
# who have had a dose of vaccine, and it comes with the data. The second, $O$, is Omicron's share of new infections. It
# follows an S-shaped curve that passes one half on 18 December 2021.


# %%
def omicron(dates):
    return 1 / (1 + np.exp(-(dates - pd.Timestamp("2021-12-18")).days.to_numpy() / 5))


# %% [markdown]
# The third, $H$, says how far home tests have replaced reported ones. It climbs in a straight line over the 180 days
# from 15 January 2022. The model uses these same dates for every place on Earth, which is crude.


# %%
def home_tests(dates):
    return np.clip((dates - pd.Timestamp("2022-01-15")).days.to_numpy() / 180, 0, 1)


# %% tags=["needs-data"]
dosed = england.counts["vaccinated"].ffill().fillna(0) / england.population
curves = {"V: vaccinated": dosed, "O: Omicron": omicron(dosed.index), "H: home tests": home_tests(dosed.index)}
nb.show(nb.plot(dosed.index, curves, "Share, in England"), "calendar", "Vaccines come in 2021, and the rest in 2022.")

# %% [markdown]
# The figure shows England's three curves. Vaccination takes most of 2021, Omicron takes over within a month, and home
# tests follow close behind it.
#
# The curves change the model in three ways. First, they lower the risk that an infection ends in death. Compared with
# late 2020, it is multiplied by
#
# $$(1 - 0.5\,V) \times 0.31^{O} \times e^{mH}$$
#
# The 0.31 is Omicron's risk of death against that of Delta, the variant before it, as Nyberg et al. (2022) measured it.
# The 0.5 is a round number of our own. Vaccines protect better than that, but Delta was more dangerous than the first
# virus, and this one number stands for both. The coefficient $m$ is fitted. It is negative, and describes a further
# fall during the same months as the home tests, when more and more people had some immunity.


# %%
def relative_risk(vaccinated, omicron, home):
    return (1 - 0.5 * vaccinated) * 0.31**omicron * np.exp(k.milder * home)


# %%
nb.say(f"With 80% vaccinated, the risk is {relative_risk(0.8, 0, 0):.0%} of what it was. Omicron takes it to "
       f"{relative_risk(0.8, 1, 0):.0%}, and by late 2022 it is {relative_risk(0.8, 1, 1):.0%}.")  # fmt: skip

# %% [markdown]
# England's swabs showed a steeper fall in 2021 than this. England vaccinated its oldest people first, and the model
# knows only how many were vaccinated, and not who.
#
# The risk of admission to hospital falls likewise, with 0.41 in place of 0.31. Second, the unconfirmed infections for
# each case grow with $H$, by another fitted factor. Third, the model changes whom it believes. Before Omicron, deaths
# and admissions have a weight of one fifth against the cases in a rich country. With Omicron their weight rises to
# nearly nine tenths. The cases still give the ups and downs from week to week, but hardly the level.

# %% tags=["needs-data"]
table = uc.estimate(state, surveys="ignore").table.set_index("date")
page = nb.plot(table.index, {"infections, by combined": table["new_infections"]}, "People a day in Massachusetts",
               "Date", OURS, behind={"confirmed cases": daily(state, "cases", 5, days=7)[table.index]})  # fmt: skip
nb.show(page, "infections", "In Massachusetts, estimated infections stay high through 2022 while cases dwindle.")

# %% [markdown]
# The pale line is the confirmed cases, and the thin one is the estimated infections. Until early 2022 they rise and
# fall together, a few times apart. Then they part. By the estimate, the quiet months of late 2022 had more infections a
# day than the worst of the first winter.
#
# ## Infected twice
#
# With so many infections, we must keep two questions apart. The share *ever infected* counts each person once, and
# cannot pass 100%. The *infections per person* count every infection, and can pass 1.
#
# The comparison introduced *exposures*, meetings with the virus that would infect anybody who had not had it. An
# exposure of somebody who *has* had it may now cause a *reinfection*. The share of such exposures that the earlier
# infection fends off is its *protection*. Stein et al. (2023) put that at 79% against the earlier variants, and only
# 45% against Omicron.
#
# Call an exposure *fresh* if it lands on somebody who was never infected. Every fresh exposure infects, and of the
# others, the share $1 - \text{protection}$ do.


# %%
def infections_from(exposures, fresh, protection):
    return exposures * (fresh + (1 - fresh) * (1 - protection))


# %% [markdown]
# Take 1,000 exposures to Omicron, of which 400 are fresh. Those cause 400 first infections. Of the other 600, 55% get
# through, which makes 330 reinfections.

# %%
round(infections_from(1000, fresh=0.4, protection=0.45))

# %% [markdown]
# What share is fresh? Let $C$ be the share of people confirmed so far, and $U$ the unconfirmed exposures so far for
# each person. The comparison found the share never infected to be $(1 - C)(1 + U/5)^{-5}$. Those people are mostly the
# ones who keep out of the virus's way, so they meet less than their share of it. That makes the fresh share smaller, by
# one more power:
#
# $$\text{fresh} = (1 - C)\,(1 + U/5)^{-6}$$
#
# This function takes the running totals $C$ and $U$, applies the rule to each day's new exposures, and adds the cases.


# %%
def per_person(confirmed, exposures, protection):
    fresh = (1 - confirmed) * (1 + exposures / 5) ** -6
    return confirmed + np.cumsum(infections_from(np.diff(exposures, prepend=0), fresh, protection))


# %% [markdown]
# To check it, we need the exposures of Massachusetts. The library does not list them, but we can get them back from its
# share ever infected, by solving the comparison's formula for $U$.

# %% tags=["needs-data"]
confirmed = (state.counts["cases"].shift(-5).ffill() / state.population)[table.index]
exposures = 5 * (((1 - confirmed) / (1 - table["ever_infected"])) ** (1 / 5) - 1)

# %% [markdown]
# Protection slides from 79% to 45% as Omicron arrives. We assert that our count is never more than two infections in a
# hundred people from the library's.

# %% tags=["needs-data"]
ours = per_person(confirmed, exposures, protection=0.79 + (0.45 - 0.79) * omicron(table.index))
assert np.allclose(ours, table["infections_per_person"], rtol=0, atol=0.02)

# %% jupyter={"source_hidden": true} tags=["needs-data"]
# Draws the two ways of counting
page = nb.plot(table.index, {"all infections, by our function": ours, "people ever infected": table["ever_infected"]},
               "For each person in Massachusetts", "Date", OURS,
               behind={"all infections, by the library": table["infections_per_person"]})  # fmt: skip
nb.show(page, "reinfection", "Infections per person pass 1 in 2022, while the share ever infected levels off below it.")

# %% [markdown]
# Our solid line lies on the library's wide one. The dashed line counts each person once, so the gap between them is the
# reinfections. There are few until Omicron. After it, the dashed line levels off as the virus runs short of new people,
# while the solid one keeps climbing.
#
# ## Is it right?
#
# ### Blood donors in the US
#
# In each quarter of 2022, blood donors across the US were tested for an antibody that infection leaves behind and the
# vaccines do not. That measures the share ever infected, state by state. To keep the test fair, we predict each state
# with coefficients that were fitted to the other states.

# %%
nb.table(nb.score_table("donors 2022"), index=False)

# %% [markdown]
# The *mean error* is the average distance from the survey, in percentage points, and the *bias* is positive for an
# entrant that runs high. The *coverage* is the share of surveys that fell within the entrant's 95% interval. The top
# row is *in-sample*: it saw the surveys that it is scored on, so pass over it.
#
# Reported cases miss most of the infected. covidestim, a published model, runs high. `combined` is much nearer than
# either, with two cautions. We chose its formula with this score in view. And its coverage is *tuned*, meaning that we
# set the width of the interval from these same surveys.
#
# ### Swabs in England
#
# Antibodies cannot show a second infection, or say when the first one happened. England's swabs can, so they are our
# only test of the share currently infected.

# %% jupyter={"source_hidden": true} tags=["needs-data"]
# Draws the estimate and the swabs
page, axes = nb.figure()
nb.band(axes, uc.estimate(england).table.query("date >= '2020-04'"), "currently_infected", "combined, 95% interval")
axes.semilogy(100 * nb.swabs()["reading"], ".", color=nb.DATA, label="random swabs")
axes.yaxis.set_major_formatter("{x:g}")
nb.finish(axes, "Currently infected in England (%)")
nb.show(page, "england", "The estimate follows England's swabs through every wave, within a wide interval.")

# %% [markdown]
# The dots are the swabs, the line is the estimate, and the shading is its interval. The scale is logarithmic, so each
# gridline is ten times the one below. The line follows the dots through every wave, though it is too high in the spring
# of 2020.
#
# For a share that ranges a hundredfold, it makes sense to score by ratios. A *factor* of 2 means that an estimate is
# typically double or half the swabs. For this score, the coefficients were fitted without the United Kingdom, although
# England's own early antibody surveys still adjust its level before Omicron.

# %%
factors = nb.scores("england")["factor"].sort_values()
nb.table(factors.rename_axis(None).to_frame("Typical factor of error"), digits=2)

# %% [markdown]
# `combined` is far nearer than the reported cases, or than the two papers' methods that can run here. The swabs are in
# no fit, but this is still not a blind test, because we looked at this score when we chose the formula. Notice too how
# wide the shading is. In 2022 it runs from well below the dots to far above them, so it could hardly miss.
#
# ### Where nothing can check it
#
# For most countries we have no survey at all from 2022. The model still gives an answer, by assuming that what held in
# US states held there too. Here are two such countries, beside Massachusetts.

# %% tags=["needs-data"]
three = {code: uc.estimate(uc.load(code, as_of="latest")) for code in ["US-MA", "KE", "CN"]}

# %% jupyter={"source_hidden": true} tags=["needs-data"]
# Draws the three estimates
page, panels = nb.figure(1, 3, size=(9, 3), sharey=True)
for axes, one in zip(panels, three.values(), strict=True):
    nb.band(axes, one.table)
    nb.mark_surveys(axes, one.series)
    nb.finish(axes, "Ever infected (% of people)", title=one.series.name, legend=False)
nb.show(page, "unchecked", "Massachusetts has many surveys and a narrow interval. Kenya and China have wide ones.")

# %% [markdown]
# Each panel shows the share ever infected, with its interval shaded and a dot for each survey. Massachusetts has
# surveys throughout, and a narrow interval. Its dots of 2021 lie below the line because antibodies fade, and the model
# allows for that. Kenya and China each have one early survey, and wide intervals. Kenya's line hardly rises with
# Omicron, which is probably too little, but we have nothing to test it against.
#
# China shows something worse than doubt. A vast wave swept the country in December 2022, and it is almost absent from
# the counts, so the line is far too low. No model can recover what was never recorded. The best that the library can do
# is to say so, in warnings that it calls *caveats*. Read them before you quote a number.

# %% tags=["needs-data"]
nb.bullets(three["CN"].caveats)

# %% [markdown]
# ## The reproduction number
#
# The *reproduction number*, $R$, is the number of people whom each infected person goes on to infect. Above 1 the
# epidemic grows, and below 1 it shrinks. Nobody observes who infected whom, but we can work $R$ out from the daily
# infections, if we know how long one infection takes to cause the next. That wait is the *generation time*.
#
# ### By hand
#
# Imagine a disease that passes on a quarter of its infections after one day, half after two days, and a quarter after
# three. Call these shares the *weights*, $w_1$, $w_2$ and $w_3$. On Monday, Tuesday and Wednesday, 80, 100 and 120
# people are infected.
#
# If $R$ were exactly 1, how many would be infected on Thursday? Wednesday's people would infect a quarter of 120,
# Tuesday's half of 100, and Monday's a quarter of 80. That makes 100, and we call it Thursday's infection *pressure*.
# If in fact 150 are infected on Thursday, then $R$ is 1.5.
#
# In symbols, let $I_t$ be the infections on day $t$. The pressure is a sum over the days $s$ since each earlier
# infection, and $R_t$ is the infections over the pressure:
#
# $$R_t = \frac{I_t}{\sum_s w_s\,I_{t-s}}$$
#
# `np.convolve` works out that sum for every day at once. Its weights begin with $w_0$, which is 0, since nobody passes
# the disease on the same day.


# %%
def pressure(infections, weights):
    return np.convolve(infections, weights)[: len(infections)]


# %%
thursday = pressure([80, 100, 120, 150], weights=[0, 0.25, 0.5, 0.25])[-1]
nb.say(f"Thursday's pressure is {thursday:.0f}, so R is {150 / thursday:.1f}.")

# %% [markdown]
# ### The weights for COVID-19
#
# For the first virus, the generation time had a mean of 5 days and a standard deviation of 1.9 (Ferretti et al. 2020).
# Omicron's mean was 3 days (Park et al. 2023). We take the weights from a *gamma distribution*, a lopsided bell curve
# that is never negative. Its `shape` is the square of the mean over the standard deviation, and we keep the same shape
# for any mean.


# %%
def generation_weights(mean, shape=(5 / 1.9) ** 2):
    days = np.arange(np.ceil(4 * mean) + 1) / mean
    curve = days ** (shape - 1) * np.exp(-shape * days)
    return curve / curve.sum()


# %%
curves = {"the first virus": 100 * generation_weights(5)[:13], "Omicron": 100 * generation_weights(3)}
page = nb.plot(range(13), curves, "Onward infections (%)", "Days since a person's own infection")
nb.show(page, "generation", "Onward infections peak after four days for the first virus, and sooner for Omicron.")

# %% [markdown]
# Each curve shows when a person's onward infections happen. Omicron's come sooner, and closer together.
#
# ### An epidemic with a known answer
#
# Before trusting the formula, we try it on a **simulated** epidemic. Run backwards, it makes one: each day's infections
# are $R$ times the pressure. We start with 10 infections, hold $R$ at 2 for 40 days, and then let a lockdown cut it to
# 0.8.

# %%
true_r, simulated = np.where(np.arange(80) < 40, 2, 0.8), np.r_[10.0, np.zeros(79)]
for day in range(1, 80):
    simulated[day] = true_r[day] * pressure(simulated, generation_weights(5))[day]

# %% [markdown]
# Real counts jump about from day to day. So we follow Cori et al. (2013), and divide a whole week's infections by the
# same week's pressure. We centre the week on the day in question, as Gostic et al. (2020) advise.


# %%
def reproduction_number(infections, pressures):
    above, below = (np.convolve(values, np.ones(7), "same") for values in (infections, pressures))
    return above / np.where(below > 0, below, np.nan)


# %%
recovered = reproduction_number(simulated, pressure(simulated, generation_weights(5)))
assert np.allclose(recovered[[20, 60]], [2, 0.8])

# %% jupyter={"source_hidden": true}
# Draws the epidemic and its R
page, (left, right) = nb.figure(1, 2, size=(9, 3.2))
nb.plot(range(80), {"": simulated}, "Simulated infections a day", "Day", axes=left)
nb.plot(range(4, 80), {"recovered": recovered[4:]}, "R", "Day", OURS, behind={"truth": true_r[4:]}, axes=right)
nb.show(page, "known-answer", "The recovered R matches the truth, except that it spreads the lockdown over a week.")

# %% [markdown]
# The left panel shows the infections, which soar until day 40 and then drop. They rise again for a few days, while
# the many people infected just before the lockdown pass it on. On the right, the recovered $R$ lies on the truth,
# except that it turns the sudden drop into a slope a week long. That is the price of smoothing.
#
# ## Your region
#
# Choose a region in the parameters cell, and run the notebook again. The summary is for its last day, with 95%
# intervals in brackets.

# %%
series = nb.region(region, as_of, vintage, saved)
result = uc.estimate(series)
result

# %%
nb.show(result.plot(), "region", f"The shares ever and currently infected in {series.name}, to its last day.")

# %% [markdown]
# The left panel is the share ever infected, and the right one shows the waves. Now for its $R$. While Omicron takes
# over, both generation times are at work, so we mix their two pressures by Omicron's share.

# %%
rows = result.table.set_index("date")
new, share = rows["new_infections"].to_numpy(), omicron(rows.index)
mixed = (1 - share) * pressure(new, generation_weights(5)) + share * pressure(new, generation_weights(3))

# %% [markdown]
# The library's answer is in the column `rt`. It is blank where there are too few counts to tell, and we assert that
# ours agrees with it on all the other days.

# %%
plain = pd.Series(reproduction_number(new, mixed), rows.index).where(rows["rt"].notna())
assert np.allclose(plain, rows["rt"], atol=0.001, equal_nan=True)

# %% jupyter={"source_hidden": true}
# Draws ours over the library's, for the last 500 days
page, axes = nb.figure(size=(8, 3.4))
late = rows.assign(ours=plain)[-500:]
axes.fill_between(late.index, late["rt_low"], late["rt_high"], color=OURS, alpha=0.15, label="95% interval")
axes.axhline(1, color=nb.DATA, linewidth=0.8)
nb.plot(late.index, {"ours": late["ours"]}, "R", "Date", OURS, behind={"the library": late["rt"]}, axes=axes)
nb.show(page, "reproduction-number", f"The reproduction number in {series.name}, by our function and the library's.")

# %% [markdown]
# Our thin line lies on the library's wide one, over the last 500 days. Wherever it is above the level line at 1,
# infections were growing. The library adds the shaded interval, which allows for noise in the counts and for doubt
# about the generation time. It flares at the end, because the people infected in the last few days have not yet been
# counted. The library says "rising" or "falling" only when the whole interval lies on one side of 1.
#
# ## Sensitivity
#
# $R$ rests on two things that we assumed: the generation time, and the delay from falling ill to being confirmed. This
# function estimates your region again with other values, and draws the last 500 days over the first answer.


# %%
def explore(**changed):
    after = uc.estimate(series, **changed).table[-500:]
    return nb.plot(after["date"], {"changed": after["rt"]}, "R", "Date", OURS, behind={"as above": late["rt"]})


# %%
nb.show(explore(generation_days=8), "sensitivity", "A longer generation time moves R further from 1 on both sides.")

# %% [markdown]
# The thin line has a generation time of 8 days. It swings further than the pale one, because the same growth in fewer
# generations needs more infections from each person. Yet the two cross 1 at nearly the same times. So we can be surer
# of whether an epidemic is growing than of the size of $R$. Use the sliders to see what the delay does instead.

# %%
sliders = nb.Panel(explore, generation_days=(5, 2, 12, 0.5), case_delay=(5, 0, 21, 1))
sliders

# %% [markdown]
# ## Another outbreak
#
# The calendar belongs to COVID-19. Give the model another disease in 2022, and it will see Omicron and home tests that
# are not there. The setting `calendar="none"` turns all of that off. The model still assumes COVID-19's risks, so give
# it the disease's own fatality ratio too, as `ifr`.
#
# Here is a **simulated** outbreak in which 0.66% of infections end in death. We keep its cases and deaths, and move it
# two years on, to 2022.

# %%
world = uc.simulate()
counts = world.reported[["cases", "deaths"]].shift(730, freq="D")
outbreak = uc.Series("other", "Another outbreak", world.population, counts)

# %%
settings = {"calendar off, own ifr": {"calendar": "none", "ifr": 0.0066}, "taken for COVID-19": {}}
curves = {name: 100 * uc.estimate(outbreak, **chosen).table["ever_infected"] for name, chosen in settings.items()}
page = nb.plot(counts.index, curves, "Ever infected (% of people)", "Date", OURS,
               behind={"simulated truth": 100 * world.truth["ever_infected"].to_numpy()})  # fmt: skip
nb.show(
    page, "another-outbreak", "Taken for COVID-19, the outbreak comes out far too large. With its own ratio it fits."
)

# %% [markdown]
# The dashed line takes the outbreak for COVID-19. It expects Omicron to kill very few, so it needs a great many
# infections to explain the deaths. The solid line, with the calendar off and the right ratio, lies near the pale truth.
# For a real disease you would also set its delays and its `generation_days`.
#
# ## Limits
#
# - After Omicron, the estimate has been checked only in US states and England. The donors end in December 2022 and the
#   swabs in August 2022, so nothing checks 2023.
# - Blood donors are healthier than most people, and none are young children.
# - The calendar is the same everywhere, although Omicron and home tests reached countries at different times.
# - Protection is held fixed, although it really fades over months. Antibody surveys cannot count reinfections, so the
#   infections per person are less sure than the share ever infected.
# - A steady error in the number of infections cancels out of $R$, but a changing one does not. When testing falls away
#   faster than the model expects, $R$ comes out too low.
#
# ## Exercises
#
# **1. By hand.** In one year a town confirms half of its infections, and 2 in 1,000 infections end in death. In the
# next it confirms one in twenty, and 0.5 in 1,000 end in death. What happens to its deaths per 1,000 cases?
#
# <details><summary>Answer</summary>
#
# A thousand infections give 500 cases and 2 deaths at first, and later 50 cases and half a death. So the deaths per
# 1,000 cases rise from 4 to 10, although an infection has become only a quarter as dangerous.
#
# </details>

# %% jupyter={"source_hidden": true} tags=["answer"]
# The answer to exercise 1, in code
assert np.allclose([2 / 0.5, 0.5 / 0.05], [4, 10])

# %% [markdown]
# **2. Reinfection.** A town confirms no cases, and its exposures climb steadily to 2 for each person. Use `per_person`
# to find its infections per person with a protection of 100%, 45% and 0. Which of the three is the share ever infected?
#
# <details><summary>Answer</summary>
#
# They are 0.81, 1.47 and 2. With full protection nobody is infected twice, so the first is the share ever infected. A
# survey of antibodies would read 81% in all three towns, which is why it cannot tell us the protection.
#
# </details>

# %% jupyter={"source_hidden": true} tags=["answer"]
# The answer to exercise 2, in code
totals = [per_person(0, np.linspace(0, 2, 2000), protection)[-1] for protection in (1, 0.45, 0)]
assert np.allclose(totals, [0.81, 1.47, 2], atol=0.005)

# %% [markdown]
# **3. The same growth.** Infections double every week. What is $R$ if the generation time is the first virus's, and
# what if it is Omicron's? Does either change if you find only one infection in ten?
#
# <details><summary>Answer</summary>
#
# $R$ is 1.61 for the first virus and 1.34 for Omicron, whose generations are shorter. Finding a tenth changes nothing,
# because it divides the infections and the pressure alike.
#
# </details>

# %% jupyter={"source_hidden": true} tags=["answer"]
# The answer to exercise 3, in code
for seen in (2 ** (np.arange(60) / 7), 2 ** (np.arange(60) / 7) / 10):
    both = [reproduction_number(seen, pressure(seen, generation_weights(mean)))[40] for mean in (5, 3)]
    assert np.allclose(both, [1.61, 1.34], atol=0.005)

# %% [markdown]
# **4. Open question.** Infections hold steady, but the share that is confirmed halves every month, as home tests
# spread. What $R$ would the cases give, with Omicron's generation time? How could you tell this from a real decline?
#
# <details><summary>One answer</summary>
#
# The cases give 0.93, month after month, although the truth is 1. Nothing in the cases themselves can reveal it. You
# need a count that does not depend on who asks for a test: random swabs, hospital admissions, or the virus in sewage.
#
# </details>

# %% jupyter={"source_hidden": true} tags=["answer"]
# The answer to exercise 4, in code
seen = 0.5 ** (np.arange(60) / 30)
assert round(reproduction_number(seen, pressure(seen, generation_weights(3)))[40], 2) == 0.93

# %% [markdown]
# That is the end of the course. To put all of it to work on a place that you know, run `undercount report` in a
# terminal, with the place's name and `--as-of latest`.
