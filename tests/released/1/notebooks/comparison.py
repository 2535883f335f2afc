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
# # Which estimate should you believe?
#
# For the United States in late summer 2020, deaths say that 9% had been infected, tests say 18%, and hospital
# admissions say 45%. They cannot all be right. This notebook asks why they differ, scores them against antibody
# surveys, and builds one estimate that does better: the `combined` method.
#
# > The four methods are those of [Hamilton](hamilton.ipynb), [Noh and Danuser](noh.ipynb), [Gonzalez](gonzalez.ipynb)
# and [Halem](halem.ipynb). The surveys are the CDC's commercial-laboratory rounds. Each state's assays are from
# Garcia-Carreras et al. (2023), and their waning from Owusu-Boaitey et al. (2023).
#
# **Learning goals.** After this notebook you can:
#
# - trace the disagreement between the methods to one number in each;
# - score an estimate against a survey whose antibodies wane;
# - tell an in-sample score from a held-out one, and choose a method for a purpose.
#
# ## Parameters
#
# These apply to the section *Your region*.

# %% tags=["parameters"]
region = "US-TX"
as_of = None
vintage = None
multiplier = None  # infections for each confirmed case; None uses what the surveys taught
ifr = None  # None sets it by the ages and the date
admitted = None
floor = 0.7  # at least this share of what deaths imply
case_delay = 5
admission_delay = 7
death_delay = 18
stay = 12
infected_days = 15
widening = 2
surveys = "use"  # or "ignore"
saved = None  # a region saved by `undercount report`, in place of the pinned sources

# %%
from dataclasses import replace

import numpy as np
import seaborn as sns

import undercount as uc
from undercount import methods
from undercount.methods import combined
from undercount.plotting import COLOURS, DATA, OTHER, band, figure, finish, line, method_line
from undercount.report import charts, classroom, wording
from undercount.report.classroom import Panel, say, show, table
from undercount.scoring import entrants, scoreboard

PAPERS = ["admissions", "testing", "deaths"]

# %% [markdown]
# ## Why they disagree
#
# Here are three of the methods for the whole country, with our own. The fourth needs a survey of the region itself,
# and the pinned ones are all of states.

# %%
if have_data := classroom.have_data():
    nation = {name: uc.estimate(uc.load("US"), name).table for name in [*PAPERS, "combined"]}
    page, (left, right) = figure(1, 2, size=(8, 3.6))
    for rows in nation.values():
        method_line(left, rows)
        late = rows[rows["date"] >= "2020-04-15"]
        method_line(right, late.assign(multiple=0.01 / late["ascertainment"]), "multiple")
    finish(left, "Ever infected in the US (% of people)")
    finish(right, "Infections for each confirmed case", legend=False)
    show(page, "disagreement", "By March 2021 the methods put the US between 24% and over 100% infected.")

# %% [markdown]
# Each method multiplies one signal by a number that it holds fixed, and each number is wrong in its own way.
#
# - `admissions` takes test positivity for prevalence. That implies that only 0.44% of infections go to hospital, and
#   so it is too high throughout.
# - `testing` has 7% of infections come forward for a test. That was not far off in April. The right panel shows its
#   multiple staying high, while those of `deaths` and `combined` fall as tests became easy to get.
# - `deaths` uses one fatality ratio. It comes nearest of the three, but no one ratio fits old states and young ones,
#   or spring and winter, alike.
#
# ## How to keep score
#
# A survey is not the truth either. Look at New York, whose readings *fall* through the autumn.

# %%
if have_data:
    states = scoreboard.states()
    york = states["US-NY"]
    rounds = [survey for survey in york.surveys if survey.source == "laboratory"]
    unaided = entrants.trained(york, combined.shipped())
    expected = [100 * entrants.readings(unaided, survey)["central"] for survey in rounds]
    page, axes = figure()
    line(axes, unaided.index, 100 * unaided["central"], COLOURS["combined"], "ever infected, by combined")
    line(axes, [s.date for s in rounds], expected, COLOURS["combined"], "what the survey should then read", ls="--")
    charts.surveys(axes, replace(york, surveys=tuple(rounds)))
    finish(axes, "New York (% of people)")
    show(page, "waning", "New York's survey readings fall from 23% to 9% while the share ever infected rises.")

# %% [markdown]
# Nobody became uninfected. Most of New York's infections were in the spring, and in November its samples moved to an
# assay that soon loses sight of old antibodies. So we never compare an estimate with a reading directly. We first ask
# what the survey *should* have read, by Halem's equation 13:
#
# $$\theta_s = \sum_{t \leq s} p_{s-t}\,c_t$$
#
# Here $c_t$ is the share infected on day $t$, and $p$ is the sensitivity of that state's mix of assays, by time since
# infection. We take $p$ to be 0 for the first week. Try it by hand: 20% were infected six months ago and 5% last
# month, and the assay finds 48% and 87% of them.

# %%
say(f"A quarter were infected, but the survey should read {0.48 * 0.20 + 0.87 * 0.05:.1%}.")

# %% [markdown]
# The dashed line above falls just when the readings do, though it is too low for this state throughout.
#
# ## The combined estimate
#
# The surveys teach three things about the infections that hide behind each confirmed case. There were more of them at
# the outset. There are more where many tests are positive. And there are more where people are young, and so seldom
# ill. We write the unconfirmed infections for each case as
#
# $$u_t = \frac{e^{\alpha + \beta E_t}\,(\pi_t / 0.1)^{\gamma}}{v}$$
#
# $E_t$ is 1 on 15 March 2020, and fades over 60 days. $\pi_t$ is the share of all tests so far that were positive.
# $v$ is the fatality ratio at the region's ages (Verity et al. 2020) over that of the US. Only $\alpha$, $\beta$ and
# $\gamma$ are fitted.

# %%
k = combined.shipped()
say(f"alpha = {k.unconfirmed:.2f}, beta = {k.unconfirmed_early:.2f}, gamma = {k.positivity:.2f}.")


# %%
def unconfirmed_per_case(days_from_outset, positivity, severity=1):
    early = np.exp(-days_from_outset / 60)
    return np.exp(k.unconfirmed + k.unconfirmed_early * early) * (positivity / 0.1) ** k.positivity / severity


april, december = unconfirmed_per_case(31, 0.2), unconfirmed_per_case(275, 0.08)
say(f"In mid-April, at 20% positive, u is {april:.1f}. In December, at 8%, it is {december:.1f}.")

# %% [markdown]
# Four more steps finish the method.
#
# 1. **A floor.** Deaths give a second opinion, through a fatality ratio that depends on age and falls with $E_t$. The
#    estimate is never less than 70% of that. In US states this seldom matters; it is there for places that hardly
#    test. With no deaths, admissions take their place. With no cases, the second opinion is the estimate.
# 2. **No double counting.** If $C$ is the share confirmed and $U$ the sum of the unconfirmed, the share ever infected
#    is $1 - (1 - C)\,e^{-U}$, which cannot pass 100%.
# 3. **The region's own surveys**, if it has any, scale $U$ by Bayes' rule. What they taught fades for infections
#    after the last of them.
# 4. **The interval** is as wide as it takes to hold 95% of the US readings. It is widened by half in counties and
#    after February 2021, and doubled abroad. Those two factors are our judgement, and are not fitted.
#
# ## The scoreboard
#
# Every entrant is scored on the same surveys. `combined` predicts each state with coefficients fitted to the *other*
# states, and with none of its own surveys. The pipeline's `score` stage computes the table, which comes with the
# package.

# %%
table(wording.scores(), index=False)

# %%
page, axes = figure(size=(7, 3.6))
board = scoreboard.committed()
for place, (name, row) in enumerate(board.iterrows()):
    colour = COLOURS.get(name.split()[0], OTHER)
    axes.plot(
        row["mae"], place, "o", color=colour, markersize=8, markerfacecolor="white" if row["in_sample"] else colour
    )
axes.set_yticks(range(len(board)), board.index)
axes.set(xscale="log", ylim=(len(board) - 0.5, -0.5))
axes.set_xticks([1, 2, 3, 5, 10, 20, 40], ["1", "2", "3", "5", "10", "20", "40"])
finish(axes, "", "Mean absolute error (percentage points); hollow marks are in-sample")
show(page, "scoreboard", "Combined has the least error of the entrants that did not see the surveys.")

# %% [markdown]
# The hollow marks saw the very surveys that they are scored on, so they show how well a curve can be *fitted*, and
# not how well it predicts. Among the rest, `combined` leads. Reported cases times one constant is a close second,
# ahead of every paper.
#
# One caution applies to our own score. The coefficients were held out, but the *form* of the formula was chosen by
# looking at this score, among some seventy candidates. Expect a little worse on new data.
#
# The next figure shows the errors one by one. Here `combined` uses its shipped coefficients, so that panel is
# in-sample.

# %%
if have_data:
    page, panels = figure(1, 4, size=(9, 2.9), sharex=True)
    for axes, name in zip(panels, [*PAPERS, "combined"], strict=True):
        pairs = []
        for state in states.values():
            curve = entrants.method(replace(state, surveys=()), name)
            pairs += [
                (s.reading, entrants.readings(curve, s)["central"]) for s in state.surveys if s.source == "laboratory"
            ]
        observed, predicted = 100 * np.array(pairs).T
        sns.scatterplot(x=observed, y=predicted, color=COLOURS[name], s=6, linewidth=0, ax=axes)
        axes.axline((0, 0), slope=1, color=DATA, linewidth=1)
        finish(axes, "Predicted reading (%)", "Survey reading (%)", name)
    show(page, "predictions", "Predicted against observed readings for four methods; two lie far above equality.")

# %% [markdown]
# Mind the scales. `admissions` and `testing` rank the states fairly well, but lie far above the line. `deaths` is
# centred on it, but scattered.
#
# Skipping equation 13 changes the picture. This is the raw comparison, of the share ever infected with the reading.
# It punishes every sound estimate for the assays' waning.

# %%
table(wording.scores(comparison="raw").iloc[:, :4], index=False)

# %% [markdown]
# ### Looking ahead
#
# A harder test is to fit on the surveys up to 30 November 2020, and to predict the winter's. The counts of cases and
# deaths are still given. This also shows what a state gains from its own earlier surveys.

# %%
table(wording.scores(scoreboard.FORECAST), index=False)

# %% [markdown]
# A state's own recent surveys help a little, and they narrow the interval a good deal. The constant multiplier now
# does badly, because the true multiple kept falling.
#
# One *old* survey is another matter. Here each state gets only its spring or dialysis surveys, and must predict the
# laboratory rounds.

# %%
table(wording.scores(scoreboard.EARLY_ONLY), index=False)

# %% [markdown]
# `serosurvey` carries the low ascertainment of spring into the winter, and ends far off. For `combined`, an old
# survey neither helps nor harms.
#
# ## Your region

# %%
series = classroom.region(region, as_of, vintage, saved)
chosen = {
    "multiplier": multiplier, "ifr": ifr, "admitted": admitted, "floor": floor, "case_delay": case_delay,
    "admission_delay": admission_delay, "death_delay": death_delay, "stay": stay, "infected_days": infected_days,
    "widening": widening, "surveys": surveys,
}  # fmt: skip
estimates, left_out = methods.estimate_all(series, assumptions={"combined": chosen})
estimates["combined"]

# %%
show(charts.all_methods(series, estimates, (7, 4)), "region", f"Every method's estimate for {series.name}.")
say(" ".join([wording.agreement(estimates), *left_out.values()]))

# %% [markdown]
# ## Sensitivity
#
# These sliders replace the learned multiple with a fixed one, and set the second opinion. The region's surveys are
# ignored, so that you can try to meet them yourself. The fixed picture is for readers with no running kernel.


# %%
def explore(multiplier, ifr, floor):
    changed = uc.estimate(series, multiplier=multiplier, ifr=ifr, floor=floor, surveys="ignore").table
    page, axes = figure(size=(7, 3.2))
    rows = estimates["combined"].table
    axes.plot(rows["date"], 100 * rows["ever_infected"], color=OTHER, label="the parameters above")
    band(axes, changed, label=f"cases x {multiplier:g}, or {floor:.0%} of deaths / {ifr:.2%}")
    charts.surveys(axes, series)
    finish(axes, "Ever infected (% of people)")
    return page


show(explore(2, 0.0066, 0.7), "sensitivity", "A fixed multiple of two, beside the combined estimate and the surveys.")

# %%
sliders = Panel(explore, multiplier=(2, 1, 12, 0.1), ifr=(0.0066, 0.001, 0.02, 0.0001), floor=(0.7, 0, 1, 0.05))
sliders

# %% [markdown]
# ## Which to use when
#
# - **For a US region in 2020,** use `combined`. It has the least held-out error, and an interval that holds.
# - **With several recent surveys** and a known assay, `serosurvey` does as well, and gives the transmission rate too.
# - **With one old survey,** use `combined`. `serosurvey` would carry that day's ascertainment forward.
# - **In another country,** read `combined` beside `deaths`. Neither is tested there. If deaths and cases are both
#   missed, both are too low.
# - **For another disease,** use `deaths` with its own ratio and delays. What `combined` learned is about COVID-19.
# - **In an outbreak's first months,** `testing` is a useful cross-check, with simple bounds. Later it drifts upward.
# - **For the timing of waves,** `admissions` has a shape that does not depend on testing. Do not quote its size.
#
# ## Limits
#
# - The laboratory rounds use blood left over from routine care, which is no random sample. If they are biased, so is
#   `combined`.
# - The waning curves come from other studies, and we treat them as exact. The larger the correction, the more that
#   matters.
# - Only the share ever infected is scored. No survey here checks daily infections, or the share currently infected.
# - No method knows of vaccination or reinfection, so none should be used after early March 2021.
#
# ## Exercises
#
# **1. By hand.** Method A says that 25% were infected, and method B 14%. Both put four fifths of the infections six
# months ago, and the rest last month. The survey reads 14%, with the assay used above. Which is right?
#
# <details><summary>Answer</summary>
#
# A predicts a reading of 14.0%, and B only 7.8%. The method that matches the raw reading is the wrong one.
#
# </details>

# %% jupyter={"source_hidden": true} tags=["answer"]
# The answer to exercise 1, in code
assert np.allclose([total * (0.8 * 0.48 + 0.2 * 0.87) for total in (25, 14)], [13.95, 7.81], atol=0.01)

# %% [markdown]
# **2. The formula.** A young country has half the US fatality ratio, and 40% of its tests are positive. How many
# times more infections hide behind each case than in a US state at 10%, on the same day?
#
# <details><summary>Answer</summary>
#
# The ages give a factor of 2, and the positivity $4^{\gamma}$, which is about 1.5. So about three times as many.
#
# </details>

# %% jupyter={"source_hidden": true} tags=["answer"]
# The answer to exercise 2, in code
assert round(unconfirmed_per_case(100, 0.4, severity=0.5) / unconfirmed_per_case(100, 0.1)) == 3

# %% [markdown]
# **3. A fair score.** `serosurvey` tops the first table. Find its error when it has not seen the rounds, and explain
# the difference.
#
# <details><summary>Answer</summary>
#
# It about doubles when the method must forecast the winter, and is over five times as large from early surveys alone.
# The first table measures only how well a flexible curve passes through points that it was given.
#
# </details>

# %% jupyter={"source_hidden": true} tags=["answer"]
# The answer to exercise 3, in code
seen, ahead, old = (scoreboard.committed(test).loc["serosurvey", "mae"] for test in list(scoreboard.TESTS)[:3])
assert 1.7 < ahead / seen < 2.5
assert old / seen > 5

# %% [markdown]
# **4. Open question.** How small could any method's error be? What would you add to `combined`, and how would you
# know that it helped?
#
# <details><summary>One answer</summary>
#
# Even the in-sample entrants miss by more than a point, since the readings themselves are noisy. So at most half of
# the error can be removed. Excess deaths, or the ages of cases, might do some of it. With only 50 states, a gain of
# 0.05 points can be luck: fix the form first, and test it on surveys that you have not looked at.
#
# </details>

# %% jupyter={"source_hidden": true} tags=["answer"]
# The answer to exercise 4, in code
assert board["mae"].min() > max(1, board.loc["combined", "mae"] / 2)
