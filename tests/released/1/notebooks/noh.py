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
# Deaths are harder to miss than infections. If we know what share of infections is fatal, we can count backwards from
# them. But deaths come weeks late, and a health officer needs to know how many are infected *now*. Noh and Danuser
# join deaths to cases to answer that for 101 regions. They find that about 9% of Americans had been infected by 3
# September 2020.
#
# > Jungsik Noh and Gaudenz Danuser (2021). Estimation of the fraction of COVID-19 infected people in U.S. states and
# countries worldwide. PLoS ONE 16(2): e0246772,
# [doi:10.1371/journal.pone.0246772](https://doi.org/10.1371/journal.pone.0246772). Here it is the `deaths` method.
#
# **Learning goals.** After this notebook you can:
#
# - count back from deaths to infections, and from infections to the ascertainment rate;
# - explain why the last three weeks of such an estimate are the least certain;
# - recognise an iteration that does not converge, and a correlation that was built in.
#
# ## Parameters
#
# These apply to the section *Your region*. The paper's results always use the paper's own values.

# %% tags=["parameters"]
region = "BR"
as_of = None
vintage = None
ifr = 0.0066  # infection fatality ratio
ifr_low = None  # its 95% limits; None keeps them in proportion
ifr_high = None
death_delay = 18  # days from onset to death
recovery_delay = 7  # further days to recovery
variant = "default"  # or "published"
saved = None  # a region saved by `undercount report`, in place of the pinned sources

# %%
import numpy as np
import pandas as pd
import seaborn as sns
from scipy.stats import spearmanr

import undercount as uc
from undercount import methods
from undercount.data import pinned, published, regions, serology
from undercount.methods import deaths
from undercount.plotting import COLOURS, DATA, OTHER, band, figure, finish, line
from undercount.report import classroom
from undercount.report.classroom import Panel, say, show
from undercount.report.ledger import check
from undercount.solvers import ascertainment
from undercount.words import people, percent

OURS = COLOURS["deaths"]

# %% [markdown]
# ## Data
#
# The paper takes the 50 countries with the most cases from Johns Hopkins University, and the 50 states and DC from
# the COVID Tracking Project. Both revised their past counts, so we load the snapshots of the paper's own last day.

# %%
if have_data := classroom.have_data():
    codes = pinned.largest_outbreaks("2020-09-03", 50) + regions.expand("us-states")
    places = {code: uc.load(code, vintage="2020-09-03") for code in codes}
    say(f"Loaded {len(places)} regions, such as {places['US-LA']}.")

# %% [markdown]
# ## Model
#
# ### Counting back
#
# Let $f$ be the infection fatality ratio, 0.66% here, and let death come 18 days after onset. If $D$ is the total of
# deaths, then the total of infections is
#
# $$N_t = D_{t+18} / f$$
#
# Those who survive recover a week after the others die, so recoveries are $R_t = (1/f - 1)\,D_{t-7}$. Everyone else
# who was infected is still ill:
#
# $$I_t = N_t - D_t - R_t$$
#
# Try it on a town that reports 33 deaths by 19 April, and had confirmed 400 cases by 1 April.

# %%
infected = 33 / 0.0066
say(f"By 1 April, {infected:,.0f} were infected. Ascertainment, cases over infections, is {400 / infected:.0%}.")

# %% [markdown]
# ### The last 18 days
#
# The deaths for the latest infections have not happened yet. For those days we have only the daily cases $c_t$, and
# need the ascertainment rate $a_t$ to turn them into infections, $c_t / a_t$.
#
# The paper's idea is that $a_t$ leaves a trace. When testing improves, more cases are confirmed for each person who
# is now infected. So $a_t$ should move with $q_t = c_t / I_{t-1}$. It smooths both, and fits a parabola:
#
# $$a_t \approx \beta_0 + \beta_1 q_t + \beta_2 q_t^2$$
#
# New rates give new infections, which give a new $I$, and so a new $q$. The loop runs until $I$ settles. All this is
# done at 16 levels of smoothing, and the level wins at which daily deaths keep best in step with $I$.
#
# The paper's appendix was not to hand, so some details were inferred by matching the authors' archived results. Watch
# the loop work on a **simulated** region, stopped in the middle of its second wave.

# %%
world = uc.simulate(testing_growth=2.5).until("2020-10-20")
totals, outbreak = deaths.prepare(world, methods.settle("deaths", {}))
loop = ascertainment.Iteration(outbreak, ifr=0.0066)
best = ascertainment.solve(outbreak, 0.0066, 0.0039, 0.0133).run
days = totals.index[-len(outbreak.cases) :][loop.usable]

# %%
page, axes = figure()
true_rate = (world.counts["cases"].diff() / world.truth["new_infections"]).rolling(7).mean()
line(axes, days, loop.rates(loop.first_guess), OTHER, "counting back from deaths")
line(axes, days, best.rates, OURS, "after the loop", linewidth=2)
line(axes, days, 100 * true_rate[days], DATA, "simulated truth", linestyle=":")
finish(axes, "Daily ascertainment (% of infections)")
show(page, "iteration", "In a simulation, the loop turns a noisy ascertainment rate into a smooth one.")

# %% [markdown]
# Counting back is noisy, because few people die on any one day. The loop keeps the average level and replaces the
# noise with a smooth curve, which it can carry to the last day.
#
# ## The paper's results
#
# We run the published variant on all 101 regions, which takes about half a minute. Some runs never settle, and in a
# dozen regions rounding decides which level wins. So the cells marked `nbval-ignore-output` may differ a little
# between machines; the unit tests hold them to a tolerance instead.

# %%
if have_data:
    results = {code: uc.estimate(series, "deaths", variant="published") for code, series in places.items()}
    tables = {code: result.table.set_index("date") for code, result in results.items()}

# %% [markdown]
# ### Against antibody surveys (figure 2)
#
# The dots are surveys from the spring. They are set a week early, because antibodies take about that long to appear.

# %%
if have_data:
    page, panels = figure(2, 3, size=(8.5, 4.8), sharex=True)
    surveys = published.table("noh-surveys", parse_dates=["date"]).groupby("region", sort=False)
    for axes, (code, rows) in zip(panels.flat, surveys, strict=True):
        band(axes, results[code].table)
        spread = [rows["percent"] - rows["low"], rows["high"] - rows["percent"]]
        axes.errorbar(rows["date"] - pd.Timedelta(days=7), rows["percent"], spread, fmt="o", color=DATA, markersize=4)
        finish(axes, "Ever infected (%)", title=places[code].name, legend=False)
    show(page, "figure-2a", "Estimates for six states, with their spring antibody surveys.")

# %% [markdown]
# The estimates are of the right size. Utah's and Missouri's are too low at first, and Connecticut's overshoots its
# second survey. The paper's other check is the survey of dialysis patients in July.

# %%
if have_data:
    dialysis = pd.DataFrame(
        [(100 * tables[code].loc["2020-07-08", "ever_infected"], 100 * survey.reading)
         for code, found in serology.by_region().items() for survey in found if survey.source == serology.DIALYSIS],
        columns=["estimate", "survey"],
    )  # fmt: skip
    page, axes = figure(size=(4.6, 3.8))
    axes.axline((0, 0), slope=1, color=OTHER, linewidth=1)
    sns.scatterplot(dialysis, x="estimate", y="survey", color=OURS, ax=axes)
    finish(axes, "Dialysis patients with antibodies (%)", "Estimated ever infected on 8 July (%)")
    show(page, "figure-2b", "State estimates against the dialysis survey, scattered about the line of equality.")

# %% [markdown]
# The states scatter about the line of equality. The point far above it is New York, and the one far to the right New
# Jersey.
#
# ### Infections over time (figure 3)

# %%
if have_data:
    page, rows = figure(3, 3, size=(9, 6.6), sharex=True)
    for (left, middle, right), code in zip(rows, ["US", "BR", "US-LA"], strict=True):
        weekly = places[code].counts.diff().rolling(7).mean().reindex(tables[code].index)
        line(left, weekly.index, weekly["cases"] / 1000, DATA, "cases")
        line(left, weekly.index, weekly["deaths"] / 100, OTHER, "deaths x 10")
        line(middle, weekly.index, tables[code]["new_infections"] / 1000, OURS)
        band(right, results[code].table, "currently_infected")
        finish(left, "Thousands a day", title=f"{places[code].name}: reported", legend=code == "US")
        finish(middle, "Thousands a day", title="New infections")
        finish(right, "% of people", title="Currently infected", legend=False)
    show(page, "figure-3", "Reported counts, estimated infections and current infections in three regions.")

# %% [markdown]
# Cases and infections tell different stories. In the US, cases peak in July but infections in April, when fewer than
# one in ten was confirmed. In Brazil, too, the true peak comes before the reported one.
#
# ### All regions (figure 4)
#
# Each region is summed up by a few numbers: ascertainment over the whole period and over the last two weeks, the
# crude case fatality rate, and deaths over the infections of 18 days before.


# %%
def summary(code):
    counts = places[code].reported[["cases", "deaths"]].fillna(0).cummax()
    infected, weekly = tables[code]["ever_infected"] * places[code].population, counts["cases"].rolling(7).mean()
    return {
        **100 * tables[code].filter(like="_infected").iloc[-1],
        "level": places[code].kind,
        "ascertainment": min(100, 100 * counts["cases"].iloc[-1] / infected.iloc[-1]),
        "recent": 100 * weekly.diff(14).iloc[-1] / infected.diff(14).iloc[-1],
        "cfr": 100 * counts["deaths"].iloc[-1] / counts["cases"].iloc[-1],
        "inferred_ifr": 100 * counts["deaths"].iloc[-1] / infected.iloc[-19],
        "new_cases": 1e5 * weekly.diff().iloc[-1] / places[code].population,
    }


# %%
if have_data:
    everywhere = pd.DataFrame([summary(code) for code in codes], codes)
    levels = dict(list(everywhere.groupby("level")))
    titles = {"ascertainment": "Confirmed, in all (%)", "recent": "In last 14 days (%)",
              "ever_infected": "Ever infected (%)", "currently_infected": "Currently infected (%)"}  # fmt: skip
    for level, some in levels.items():
        some = some.sort_values("ascertainment").rename(index=lambda code: places[code].name)
        page, panels = figure(1, 4, size=(9, 8.5), sharey=True)
        for axes, (column, title) in zip(panels, titles.items(), strict=True):
            sns.scatterplot(x=some[column], y=some.index, color=OURS, ax=axes)
            if f"{column}_low" in some:
                axes.hlines(some.index, some[f"{column}_low"], some[f"{column}_high"], color=OURS, linewidth=1)
            finish(axes, "", title)
        panels[0].set_ylim(len(some), -1)
        show(page, f"figure-4-{level}", f"Ascertainment and infections in each {level}, ranked by ascertainment.")

# %% [markdown]
# Ascertainment runs from 5% to nearly 100%. Regions that were hit in March confirmed the least. The bars carry only
# the uncertainty of $f$, which is why they are all about the same multiple of the estimate.
#
# ### Why case fatality differs (figures 4C and S2)

# %%
if have_data:
    page, (left, right) = figure(1, 2, size=(8, 3.6))
    for axes, column, name in [
        (left, "cfr", "Deaths over cases (%)"),
        (right, "inferred_ifr", "Deaths over infections (%)"),
    ]:
        sns.scatterplot(everywhere, x="ascertainment", y=column, style="level", color=OURS, ax=axes)
        finish(axes, name, "Ascertainment (%)")
    show(page, "figure-4c-s2", "Case fatality falls steeply with ascertainment; inferred infection fatality does not.")

# %% [markdown]
# The paper reads the left panel as showing that a high case fatality rate comes from missed cases. Take care: the
# method *assumes* one fatality ratio everywhere, so the curve is built in. Exercise 3 asks you to show it.
#
# ## Published beside reproduced
#
# First, the regions whose runs are stable.


# %%
def printed(key, code, date="2020-09-03", column="ever_infected"):
    """An estimate and its limits in percent, under the ledger's keys."""
    return {key + end: 100 * tables[code].loc[date, column + end] for end in ("", "_low", "_high")}


def on(state, day):
    return printed(f"{state}_{day}", f"US-{state}", f"2020-{day}")


def now(key, code):
    return printed(f"{key}_now", code, column="currently_infected")


# %%
if have_data:
    peaks = {code: tables[code]["new_infections"] for code in ["US", "BR", "US-LA"]}
    daily = {code: places[code].reported["cases"].diff().rolling(7).mean() for code in peaks}
    check("noh", {
        **on("NY", "04-17"), **on("WA", "03-21"), **on("WA", "04-27"), **on("NJ", "09-03"),
        "NY_07-08": on("NY", "07-08")["NY_07-08"],
        **now("BR", "BR"), **now("LA", "US-LA"), **now("NJ", "US-NJ"), **now("NY", "US-NY"),
        "BR_peak": peaks["BR"].max(), "BR_peak_day": "06-01" <= f"{peaks['BR'].idxmax():%m-%d}" <= "06-08",
        "BR_cases": daily["BR"]["2020-06-01":"2020-06-08"].mean(), "US_cases": daily["US"]["2020-04-08"],
        "LA_peak": peaks["US-LA"].max() > 30_000, "LA_cases": daily["US-LA"][:"2020-05-01"].max(),
        **{f"{code[-2:]}_ascertainment": everywhere.loc[code, "ascertainment"] for code in ["IT", "QA", "US-AK"]},
        **{f"{code}_cfr": everywhere.loc[code, "cfr"] for code in ["IT", "SG"]},
        **{f"{state}_cases": everywhere.loc[f"US-{state}", "new_cases"] for state in ["NJ", "NY"]},
    })  # fmt: skip

# %% [markdown]
# They agree, except for New York on 17 April, where the text also differs from the authors' own archive. Next are the
# claims that lean on an unsettled run or a fragile one.

# %% tags=["nbval-ignore-output"]
if have_data:
    states, countries = levels["state"], levels["country"]
    check("noh", {
        **on("CT", "04-23"), **on("CT", "05-17"), **on("HI", "09-03"), **now("US", "US"),
        "CT_ascertainment": states.loc["US-CT", "ascertainment"], "dialysis": dialysis.corr().iloc[0, 1],
        "US_ever": countries.loc["US", "ever_infected"], "US_peak": peaks["US"].max() > 400_000,
        "US_april": (daily["US"] / peaks["US"])["2020-04-08"] < 0.1,
        **{f"{level}_under_20": (some["ascertainment"] < 20).sum() for level, some in levels.items()},
        **{f"{level}_spearman": spearmanr(some["cfr"], some["ascertainment"])[0] for level, some in levels.items()},
        **{f"{level}_ifr": spearmanr(s["inferred_ifr"], s["ascertainment"])[1] > 0.05 for level, s in levels.items()},
        "hotspots": set(states.query("currently_infected > 4").index) == {"US-LA", "US-GA", "US-FL"},
        "over_10": countries.loc[["PE", "BE", "BR"], "ever_infected"].min() > 10,
        "most_ever": states["ever_infected"].idxmax() == "US-NJ",
        "least_ever": states["ever_infected"].idxmin() == "US-HI",
        "most_now": states["currently_infected"].idxmax() == "US-LA",
        "country_range": list(countries["ascertainment"].agg(["idxmin", "idxmax"])) == ["IT", "QA"],
        "state_range": list(states["ascertainment"].agg(["idxmin", "idxmax"])) == ["US-CT", "US-AK"],
    })  # fmt: skip

# %% [markdown]
# ### The loop does not always settle
#
# The paper says that it iterates to convergence. It in fact stops after 2,000 passes. Stop the US run two passes
# sooner, and see what happens to its headline.

# %% tags=["nbval-ignore-output"]
if have_data:
    _, nation = deaths.prepare(places["US"], methods.settle("deaths", {"variant": "published"}))
    ends = [ascertainment.solve(nation, 0.0066, 0.0039, 0.0133, passes).run.current[-1] for passes in (2000, 1998)]
    say(f"{sum(not result.diagnostics['converged'] for result in results.values())} of the 101 runs never converge.")
    say(
        "The US currently infected: {:.2%} after 2,000 passes, {:.2%} after 1,998.".format(
            *np.array(ends) / places["US"].population
        )
    )

# %% [markdown]
# The run goes round a cycle, so the printed 0.9% is an accident of where it stopped. Our default variant moves only
# part of the way to each new value, which keeps the same fixed points and breaks the cycles. It also takes the
# authors' later rule for recoveries, and their flag for a poor fit.
#
# ## Your region

# %%
series = classroom.region(region, as_of, vintage, saved)
chosen = {"death_delay": death_delay, "recovery_delay": recovery_delay, "variant": variant}
result = uc.estimate(series, "deaths", ifr=ifr, ifr_low=ifr_low, ifr_high=ifr_high, **chosen)
result

# %%
show(result.plot(), "region", f"The shares ever and currently infected in {series.name}, by the deaths method.")
say(
    f"About {people(result.latest['ever_infected'] * series.population)} people were infected, of whom "
    f"{percent(result.latest['ascertainment'])} were confirmed. The loop "
    f"{'converged' if result.diagnostics['converged'] else 'did not converge'}, "
    f"and the fit is {result.diagnostics['quality']}."
)

# %% [markdown]
# ## Sensitivity
#
# Move the sliders to see how your region's answer depends on the fatality ratio and the delay. The grey lines keep
# the parameters above. The fixed picture is for readers with no running kernel.


# %%
def explore(ifr, death_delay):
    changed = uc.estimate(series, "deaths", ifr=ifr, death_delay=death_delay, recovery_delay=recovery_delay).table
    page, axes = figure(size=(7, 3.2))
    for rows, colour, label in [(result.table, OTHER, "as above"), (changed, OURS, f"{ifr:.2%}, {death_delay} days")]:
        axes.plot(rows["date"], 100 * rows["ever_infected"], color=colour, label=f"ever infected, {label}")
        axes.plot(
            rows["date"], 100 * rows["currently_infected"], color=colour, label="currently infected", linestyle="--"
        )
    finish(axes, "% of people")
    return page


show(explore(ifr / 2, death_delay), "sensitivity", "The estimate with half the fatality ratio, beside the chosen one.")

# %%
sliders = Panel(explore, ifr=(ifr, 0.001, 0.02, 0.0001), death_delay=(death_delay, 10, 30, 1))
sliders

# %% [markdown]
# The total is close to inversely proportional to the fatality ratio. Watch the dashed line as you move the delay: it
# can jump, when another level of smoothing wins.
#
# ## Limits
#
# - One fatality ratio serves every place and month. The true one is several times lower in a young country than in an
#   old one, and it fell as care improved.
# - Deaths are taken to be complete. Where they are missed, infections are missed in proportion.
# - The share currently infected is much less sure than its interval says. It depends on which level of smoothing
#   wins, and the scores of very different levels can be close.
# - A region needs deaths. With only a handful, chance decides the answer. The [comparison](comparison.ipynb) scores
#   the method.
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
# The estimate falls by about a third. Missing deaths looks exactly like a lower fatality ratio, so nothing in the
# data gives it away.
#
# </details>

# %% jupyter={"source_hidden": true} tags=["answer"]
# The answer to exercise 2, in code
whole, partial = (uc.estimate(uc.simulate(missed_deaths=share), "deaths").latest for share in (0, 1 / 3))
assert abs(partial["ever_infected"] / whole["ever_infected"] - 2 / 3) < 0.05

# %% [markdown]
# **3. A built-in correlation.** Draw cases and deaths for 50 invented regions, wholly at random. Estimate infections
# by counting back. What is the rank correlation of case fatality with ascertainment?
#
# <details><summary>Answer</summary>
#
# It is exactly $-1$. Ascertainment is $C / (D / f)$, which is $f$ over the case fatality rate. So the paper's $-0.98$
# is no evidence that the fatality ratio is the same everywhere.
#
# </details>

# %% jupyter={"source_hidden": true} tags=["answer"]
# The answer to exercise 3, in code
random_cases, random_deaths = np.random.default_rng(0).uniform(1, 1000, (2, 50))
assert np.isclose(spearmanr(random_deaths / random_cases, random_cases / (random_deaths / 0.0066))[0], -1)

# %% [markdown]
# **4. Open question.** Which fatality ratio would you use for a country where few people are old? What else would you
# want to know before you trusted the answer?
#
# <details><summary>One answer</summary>
#
# Weight the ratio for each age by the country's ages. If 4% are over 60, in place of 23%, it falls about fivefold,
# and the estimate rises as much. Then ask whether the old were infected as often as the young, what care they had,
# and how many deaths were registered.
#
# </details>

# %% jupyter={"source_hidden": true} tags=["answer"]
# The answer to exercise 4, in code
ratios = published.fatality_by_age()
young, old = [28, 24, 18, 13, 8, 5, 2.5, 1, 0.5], [12, 13, 14, 13, 12, 13, 12, 7, 4]  # invented, by decade
assert 4.5 < np.average(ratios, weights=old) / np.average(ratios, weights=young) < 5.5
