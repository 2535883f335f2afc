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
# Who gets tested depends on how many tests there are. Who goes to hospital does not, or not much. Gonzalez uses
# admissions as a steady yardstick for the whole epidemic, and concludes that 45% of Americans had been infected by 17
# September 2020. That is five times what deaths imply. This notebook follows the argument, and finds the step where
# the factor of five comes in.
#
# > Jose E. Gonzalez (2020). Estimating prevalence and time course of SARS-CoV-2 based on new hospital admissions and
# PCR tests: relevance to vaccination program tactical planning. Preprint. Here it is the `admissions` method.
#
# **Learning goals.** After this notebook you can:
#
# - infer admissions from the number of occupied beds;
# - turn prevalence into incidence, by dividing by a duration;
# - tell a stable calibration from a correct one.
#
# ## Parameters
#
# These apply to the section *Your region*. The paper's results always use the paper's own values.

# %% tags=["parameters"]
region = "US"
as_of = "2020-09-17"  # None for all the data
vintage = None
ratio = 516  # US admissions a day for each percent infected
ratio_error = 0.02
stay = 12  # days in hospital
stay_error = 0.25
detectable_days = 28
detectable_days_low = None  # None keeps it in proportion
draws = 1000
seed = 0
saved = None  # a region saved by `undercount report`, in place of the pinned sources

# %%
import numpy as np
import pandas as pd
import seaborn as sns

import undercount as uc
from undercount.data import pinned, regions
from undercount.plotting import COLOURS, DATA, OTHER, figure, finish, line
from undercount.report import classroom
from undercount.report.classroom import Panel, say, show, table
from undercount.report.ledger import check, claims
from undercount.words import interval, percent

OURS = COLOURS["admissions"]

# %% [markdown]
# ## Data
#
# The paper uses the COVID Tracking Project as it stood on 17 September 2020. Its total of deaths matches the paper's
# to the person, which confirms that we have the right snapshot.

# %%
if have_data := classroom.have_data():
    nation = pinned.tracking_project("2020-09-17", national=True)
    states = dict(list(pinned.tracking_project("2020-09-17").groupby("state")))
    say(f"US deaths by 17 September: {nation['death'].iloc[-1]:,.0f}.")

# %% [markdown]
# ## Model
#
# Most states reported only $H_t$, the patients in hospital. If a stay lasts 12 days, about a twelfth of them leave
# each day. Admissions must have replaced those, and also made up any rise:
#
# $$a_t = H_t - H_{t-1} + H_t / 12$$
#
# The paper finds that the US has 516 admissions a day for each percent of people infected. It takes an infection to
# last 28 days, so each one is counted on 28 days. In percent,
#
# $$\text{currently infected} = a_t / 516 \qquad \text{recovered} = \frac{1}{28} \sum_{u \leq t} a_u / 516$$
#
# Try a steady epidemic, with 30,960 beds full for four weeks.

# %%
admitted = 0 + 30_960 / 12
say(f"{admitted:,.0f} admissions a day mean {admitted / 516:.0f}% infected. After 28 days, as many have recovered.")

# %% [markdown]
# Two details are not in the paper, and we chose them because they match its numbers. The weekly mean is centred. And
# a state's ratio is 516 times its share of 331 million people. Florida and Kansas reported admissions directly.


# %%
def weekly(values):
    return values.rolling(7, center=True, min_periods=1).mean()


def admissions(rows, direct=False):
    beds = rows["hospitalizedCurrently"].fillna(0)
    return weekly(rows["hospitalizedCumulative"].fillna(0).diff() if direct else beds.diff().fillna(beds) + beds / 12)


def positivity(rows):
    return 100 * weekly(rows["positiveIncrease"]) / weekly(rows["totalTestResultsIncrease"])


# %% [markdown]
# ## The paper's results
#
# ### Where 516 comes from (figures 1 and 2)
#
# While tests were scarce, only the ill got one, and positivity was high. The paper argues that this bias is gone once
# positivity stops falling as tests increase.

# %%
if have_data:
    us = pd.DataFrame({"admissions": admissions(nation), "positivity": positivity(nation)})
    us = us.assign(tests=weekly(nation["totalTestResultsIncrease"]) / 1000, ratio=us["admissions"] / us["positivity"])
    page, (left, right) = figure(1, 2, size=(8, 3.4))
    for axes, column, name in [
        (left, "positivity", "Positive (% of tests)"),
        (right, "ratio", "Admissions a day per % positive"),
    ]:
        sns.scatterplot(us["2020-03-17":], x="tests", y=column, color=OURS, s=12, ax=axes)
        axes.axvline(500, color=OTHER, linestyle=":")
        finish(axes, name, "Tests a day (thousands)")
    right.axhline(516, color=DATA, linewidth=1)
    show(page, "figures-1-2", "Above 500,000 tests a day, positivity and its ratio to admissions both level off.")

# %% [markdown]
# Right of the dotted line, positivity averages 7%, and the ratio scatters about the paper's 516, the solid line. From
# here on, the paper treats *7% of tests* as *7% of people*. This is the step to question: people who have symptoms,
# or who met a case, are tested far more often than the rest, however many tests there are.
#
# ### The course of the epidemic (figures 3A and 4)

# %%
if have_data:
    national = uc.estimate(uc.load("US", vintage="2020-09-17"), "admissions")
    course = 100 * national.table.set_index("date")[["currently_infected", "ever_infected"]]
    page, (left, right) = figure(1, 2, size=(8, 3.4))
    line(left, us["2020-03-17":].index, us["positivity"]["2020-03-17":], OTHER, "by test positivity")
    line(left, course.index, course["currently_infected"], OURS, "by admissions")
    line(right, us.index, us["positivity"].cumsum() / 28, OTHER, "by test positivity")
    line(right, course.index, course["ever_infected"], OURS, "by admissions")
    finish(left, "Currently infected (% of people)")
    finish(right, "Recovered (% of people)")
    show(page, "figures-3a-4", "Admissions give a lower spring peak than positivity, and 45% recovered against 72%.")
    say(f"Recovered by 17 September, with our 95% interval: {interval(national.latest, 'ever_infected')}.")

# %% [markdown]
# Admissions cut the spring peak from 22% to 14%, and the total from 72% to 45%. The paper gives no interval. Ours
# comes from its own ranges for the ratio, the stay and the 17 to 28 days of detection. It lies mostly above the
# estimate, since 28 days is the top of that range, and it leaves out the doubt about positivity altogether.
#
# Figure 3B adds the CDC's deaths from pneumonia and influenza. That series is not among our sources, so that part is
# not checked.
#
# ### The states (table 2)
#
# Here we keep the paper's own handling of the counts. The library's method repairs them first, and never lets
# admissions go below zero, so it differs a little in a few states.


# %%
def infected(postal):
    """The percent currently infected, by day."""
    if postal == "US":
        return us["admissions"] / 516
    return admissions(states[postal], postal in ("FL", "KS")) / (516 * regions.find(f"US-{postal}").population / 331e6)


def table_2(postal, day="2020-08-18"):
    recovered, people = (
        infected(postal)[:day].sum() / 28,
        331e6 if postal == "US" else regions.find(f"US-{postal}").population,
    )
    died = (nation if postal == "US" else states[postal])["death"][day]
    return {"recovered": recovered, "current": infected(postal)[day], "mortality": 1e4 * died / (recovered * people)}


# %%
if have_data:
    ours = pd.DataFrame(
        {postal: table_2(postal) for postal in ["US", "PR", *(c[3:] for c in regions.expand("us-states"))]}
    ).T
    theirs = claims("gonzalez")["published"][[f"table2_{postal}_recovered" for postal in ours.index]].astype(float)
    gap = (ours["recovered"] / theirs.to_numpy() - 1).abs()
    page, axes = figure(size=(5, 4))
    axes.axline((0, 0), slope=1, color=OTHER, linewidth=1)
    sns.scatterplot(x=theirs.to_numpy(), y=ours["recovered"], color=OURS, ax=axes)
    for postal in ["LA", "MA", "KY", "MI", "NJ", "NY"]:
        axes.annotate(f" {postal}", (theirs[f"table2_{postal}_recovered"], ours.loc[postal, "recovered"]), size=8)
    finish(axes, "Recovered, ours (%)", "Recovered, table 2 (%)")
    show(page, "table-2", "Most states lie near the paper's value; Louisiana, Massachusetts and Kentucky do not.")
    say(f"Of {len(gap)} rows, {(gap < 0.05).sum()} agree within 5% and {(gap < 0.1).sum()} within 10%.")

# %% [markdown]
# New York matches to the digit, so the method is the paper's. Louisiana, Massachusetts, Michigan and Kentucky are far
# off, and we have not found why.
#
# ### Against antibody tests (figure 5)
#
# Four states also reported how many antibody tests were positive. We take each two weeks' tests together.

# %%
if have_data:
    page, panels = figure(1, 4, size=(9, 3.2), sharey=True)
    antibodies = {}
    for axes, postal in zip(panels, ["CO", "GA", "SC", "TX"], strict=True):
        fortnight = states[postal][["positiveTestsAntibody", "totalTestsAntibody"]].diff(14)
        antibodies[postal] = 100 * fortnight["positiveTestsAntibody"] / fortnight["totalTestsAntibody"]
        line(axes, infected(postal).index, infected(postal).cumsum() / 28, OURS, "recovered")
        line(axes, infected(postal).index, infected(postal), OURS, "currently infected", linestyle="--")
        line(axes, antibodies[postal].index, antibodies[postal], DATA, "antibody tests")
        finish(axes, "% of people, or of tests", title=postal, legend=postal == "CO")
    show(page, "figure-5", "In four states, antibody positivity stays far below the estimated share recovered.")

# %% [markdown]
# The estimate climbs far above the antibody tests. The paper concludes that antibodies fade within weeks. They do
# fade, but over many months, and some assays hardly lose them at all. The simpler reading is that the estimate is too
# high.
#
# ### Is a stay 12 days? (table 1)
#
# Ten states reported both admissions and beds. If 12 days is right, the reported admissions equal the inferred ones.


# %%
def reported_over_inferred(rows):
    beds = rows["hospitalizedCurrently"]
    both = pd.DataFrame(
        {"reported": rows["hospitalizedCumulative"].diff(), "inferred": beds.diff() + beds / 12}
    ).dropna()
    return both["reported"].sum() / both["inferred"].sum()


if have_data:
    ten = ["GA", "KY", "MA", "MD", "MN", "NY", "RI", "SC", "TN", "VA"]
    stays = pd.DataFrame({"ratio": [reported_over_inferred(states[postal]) for postal in ten]}, ten)
    stays["stay"] = 12 / stays["ratio"]
    stays = pd.concat([stays, stays.agg(["mean", "std", "median"])])
    table(stays.set_axis(["Reported over inferred", "Stay, days"], axis=1).T, 2)

# %% [markdown]
# Twelve days is right on average, but a single state can be off by 40% either way.
#
# ### Who should be vaccinated first?
#
# The paper would send vaccine to the states with the most people susceptible and the most infected now. It gives no
# formula, so we rank by the product of the two, which is proportional to new infections. It also proposes using the
# method on counties. New York City publishes admissions for its five.

# %%
if have_data:
    susceptible = 100 - ours["recovered"] - ours["current"]
    priority = pd.DataFrame({"Susceptible, %": susceptible, "Infected, %": ours["current"]}).drop("US")
    table(priority.loc[priority.prod(axis=1).nlargest(8).index].T)
    boroughs = [uc.estimate(uc.load(code, as_of="2020-09-17"), "admissions") for code in regions.BOROUGHS]
    table(pd.DataFrame({"Recovered": {one.series.name: interval(one.latest, "ever_infected") for one in boroughs}}))

# %% [markdown]
# The ranking favours the states of the summer wave. In the counties the method breaks: it has more people recovered
# than live there.
#
# ## Published beside reproduced
#
# First the national figures. The shortest detection period is the one that would put the worst-hit state at exactly
# 100%. The projection adds four months at 5% infected.

# %%
if have_data:
    recovered, current = course.iloc[-1][["ever_infected", "currently_infected"]]
    summer = {day: us[f"2020-06-{day}" : "2020-08-31"] for day in (21, 25)}
    check("gonzalez", {
        "deaths": nation["death"].iloc[-1], "mortality": 100 * nation["death"].iloc[-1] / (recovered * 3.31e6),
        "recovered": recovered, "recovered_people": 3.31 * recovered, "recovered_caption": 3.31 * recovered,
        "current": current, "current_people": 3.31 * current,
        "susceptible": 100 - recovered - current, "susceptible_people": 3.31 * (100 - recovered - current),
        "peak": course["currently_infected"].max(), "trough": course["currently_infected"]["2020-03-26":].min(),
        "positivity_peak": us["positivity"]["2020-03-17":].max(), "positivity_recovered": us["positivity"].sum() / 28,
        "plateau": us.query("tests > 500")["positivity"].mean(),
        **{f"ratio_{day}": rows["admissions"].mean() / rows["positivity"].mean() for day, rows in summer.items()},
        "ratio_margin": 1.96 * summer[21]["ratio"].sem(),
        "r_squared": us["2020-05-17":].resample("W-SAT").mean().corr().loc["admissions", "positivity"] ** 2,
        "shortest": 28 * ours["recovered"].max() / 100, "projection": recovered + 5 * 120 / 28,
    })  # fmt: skip

# %% [markdown]
# The 45% holds, given 516. But 516 itself does not: the same data gives about 550, which would make it 42%. Next are
# the states named in the text, then tables 1 and 2.

# %%
if have_data:
    named = ["AZ", "FL", "SD", "NY"]
    check("gonzalez", {
        "NY_march": table_2("NY", "2020-03-29")["recovered"],
        "FL_march": infected("FL")[:"2020-04-01"].sum() / 28, "FL_april": infected("FL")[:"2020-04-10"].sum() / 28,
        **{f"{postal}_admissions": ours.loc[postal, "current"] for postal in named},
        **{f"{postal}_positivity": positivity(states[postal])["2020-08-18"] for postal in named},
        **{f"{postal}_latest": positivity(states[postal]).iloc[-1] for postal in ["NJ", "NY"]},
        "CO_mean": infected("CO")["2020-05-09":"2020-09-06"].mean(), "GA_mean": infected("GA")["2020-07-18":].mean(),
        "GA_antibody": antibodies["GA"].iloc[-1] - antibodies["GA"]["2020-07-18"],
    })  # fmt: skip

# %%
if have_data:
    for name, rows in [("table1", stays), ("table2", ours)]:
        check("gonzalez", {f"{name}_{row}_{column}": value for (row, column), value in rows.stack().items()})

# %% [markdown]
# Most of these differ at the precision printed. The columns for the currently infected and for mortality fare worst.
# Mortality fits the deaths of 17 September better than those of the table's own date.
#
# ## Your region

# %%
series = classroom.region(region, as_of, vintage, saved)
result = uc.estimate(
    series, "admissions", ratio=ratio, ratio_error=ratio_error, stay=stay, stay_error=stay_error,
    detectable_days=detectable_days, detectable_days_low=detectable_days_low, draws=draws, seed=seed,
)  # fmt: skip
result

# %%
show(result.plot(), "region", f"The shares ever and currently infected in {series.name}, by the admissions method.")
say(f"These settings imply that {percent(ratio * detectable_days / 3.31e6)} of infections go to hospital.")

# %% [markdown]
# ## Sensitivity
#
# Move the sliders to see how your region's answer depends on the three assumptions. The stay matters only where
# admissions are inferred from beds. The fixed picture is for readers with no running kernel.


# %%
def explore(ratio, stay, detectable_days):
    changed = uc.estimate(series, "admissions", ratio=ratio, stay=stay, detectable_days=detectable_days, draws=20).table
    page, axes = figure(size=(7, 3.2))
    axes.plot(result.table["date"], 100 * result.table["ever_infected"], color=OTHER, label="the parameters above")
    label = f"ratio {ratio:g}, stay {stay:g} days, detectable {detectable_days:g} days"
    axes.plot(changed["date"], 100 * changed["ever_infected"], color=OURS, label=label)
    finish(axes, "Ever infected (% of people)")
    return page


show(explore(2500, stay, detectable_days), "sensitivity", "The estimate with a ratio of 2,500, beside the chosen one.")

# %%
sliders = Panel(
    explore, ratio=(ratio, 200, 4000, 1), stay=(stay, 4, 25, 1), detectable_days=(detectable_days, 7, 40, 1)
)
sliders

# %% [markdown]
# The ratio and the detection period only scale the curve. Its *shape* comes from the hospitals, and may be right even
# where its size is not.
#
# ## Limits
#
# - Test positivity is not prevalence. This one step makes the estimates several times too high, and by winter many
#   states pass 100%.
# - The share of infections that is admitted depends on age, on care and on free beds. The method takes one share for
#   all places and months.
# - A state's patients before its first report are missed.
# - The interval is the paper's own uncertainty, and holds almost none of the surveys. The
#   [comparison](comparison.ipynb) scores the method.
#
# ## Exercises
#
# **1. By hand.** A state of 3.31 million has 590 patients in hospital on Monday, and 600 on Tuesday. How many were
# admitted, and what share does the method say is infected?
#
# <details><summary>Answer</summary>
#
# $10 + 600 / 12 = 60$ were admitted. The state is a hundredth of the US, so its ratio is 5.16, and $60 / 5.16$ is
# 11.6%.
#
# </details>

# %% jupyter={"source_hidden": true} tags=["answer"]
# The answer to exercise 1, in code
assert round((600 - 590 + 600 / 12) / (516 * 3.31e6 / 331e6), 1) == 11.6

# %% [markdown]
# **2. A hidden assumption.** What share of infections goes to hospital, if the ratio is 516 and an infection lasts 28
# days?
#
# <details><summary>Answer</summary>
#
# One percent infected is 3.31 million people, or 118,000 new infections a day. So the share is $516 / 118{,}000$, or
# 0.44%. That is less than the 0.66% that the [deaths method](noh.ipynb) has *dying*. Both cannot be right.
#
# </details>

# %% jupyter={"source_hidden": true} tags=["answer"]
# The answer to exercise 2, in code
assert round(100 * 516 / (3.31e6 / 28), 2) == 0.44

# %% [markdown]
# **3. Stable is not correct.** Suppose that 1.5% of people are infected, and that they are five times as likely to be
# tested as the rest. What is the positivity? What happens to it when tests double?
#
# <details><summary>Answer</summary>
#
# It is $5 \times 1.5 / (5 \times 1.5 + 98.5)$, or 7.1%, and doubling everyone's chance of a test leaves it there. So
# the plateau in figure 1 is just as consistent with a fivefold bias as with none.
#
# </details>

# %% jupyter={"source_hidden": true} tags=["answer"]
# The answer to exercise 3, in code
rates = [5 * chance * 0.015 / (5 * chance * 0.015 + chance * 0.985) for chance in (0.001, 0.002)]
assert np.allclose(rates, 0.071, atol=5e-4)

# %% [markdown]
# **4. Open question.** How would you rescue the method? Try your idea on `uc.simulate()`, with a ratio that you know
# to be wrong.
#
# <details><summary>One answer</summary>
#
# Keep the shape, and take the size from a random sample. Rescale the ratio so that the curve meets one antibody
# survey, a week before its date. In the simulation, that ends within a fifth of the truth. A real survey needs
# [correcting for its assay](halem.ipynb) first.
#
# </details>

# %% jupyter={"source_hidden": true} tags=["answer"]
# The answer to exercise 4, in code
world = uc.simulate()
wrong = uc.estimate(world, "admissions", ratio=100).table.set_index("date")["ever_infected"]
rescued = wrong * world.surveys[0].reading / wrong[world.surveys[0].date - pd.Timedelta(days=7)]
assert abs(rescued.iloc[-1] / world.truth["ever_infected"].iloc[-1] - 1) < 0.2
