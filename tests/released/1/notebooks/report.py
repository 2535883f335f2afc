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

# %% tags=["parameters"]
# The page of this report hides its code. To make one, run `undercount report REGION`.
region = "DEMO"
as_of = None
vintage = None
methods = None  # a list of names; None for all that the data allows
assumptions = {}  # as in {"deaths": {"ifr": 0.008}}
saved = None  # a region saved by `undercount report`, in place of the pinned sources

# %%
import undercount as uc
from undercount.methods import estimate_all
from undercount.report import charts, classroom, wording
from undercount.report.classroom import bullets, say, show, table

series = classroom.region(region, as_of, vintage, saved, fallback=False)
estimates, left_out = estimate_all(series, methods, assumptions)
if not estimates:
    raise uc.TooLittleData(" ".join(left_out.values()))
lead = next(iter(estimates.values()))

# %%
classroom.title(f"{series.name}: how many were really infected?")
if series.kind == "simulated":
    say("This report describes no real place.", "Simulated data.")
for text, bold in wording.answer(lead):
    say(text, bold)
say(wording.basis(lead))

# %% [markdown]
# ## What each method says

# %%
say(wording.evidence(estimates))
show(charts.all_methods(series, estimates), "methods", f"Ever infected, over time. {wording.agreement(estimates)}")
say(wording.agreement(estimates))
if series.surveys:
    say(
        "The dots are antibody surveys. They read lower than the true share where antibodies are too new or have faded."
    )
table(wording.latest(estimates), index=False)
if len(estimates) > 1:
    say("The methods count a person as infected for different lengths of time, so those figures are not like for like.")

# %% [markdown]
# ## Infections and confirmed cases

# %%
show(charts.daily_infections(lead), "daily", f"Daily infections against confirmed cases. {wording.peak(lead)}")
say(wording.peak(lead))

# %% [markdown]
# ## The share that was confirmed

# %%
if lead.latest["ascertainment"] > 0:
    show(charts.ascertainment(lead), "ascertainment", f"Ascertainment over time. {wording.confirmed(lead)}")
say(wording.confirmed(lead))

# %% [markdown]
# ## The share still susceptible

# %%
show(charts.susceptible(lead), "susceptible", f"Never infected, over time. {wording.still_susceptible(lead)}")
say(f"{wording.still_susceptible(lead)} This ignores vaccination, and that immunity can fade.")

# %% [markdown]
# ## The data, and repairs to it

# %%
show(charts.inputs(series), "inputs", "The daily counts as reported, and their weekly means after repairs.")
bullets(series.notes, "The counts needed no repairs.")

# %% [markdown]
# ## Methods that could not run

# %%
bullets(left_out.values(), "None: every method that was asked for ran.")

# %% [markdown]
# ## How far to trust this

# %%
say(wording.trust(lead))
table(wording.short_scores(), index=False)
say(
    "The table scores each entrant against the CDC's antibody surveys of US states. A positive bias means too high. "
    "An in-sample entrant was fitted to those surveys, which flatters it. "
    "No survey checks the daily figures, or the number currently infected."
)
bullets(wording.cautions(estimates), "No method raised a caution.")

# %% [markdown]
# ## How to redo this
#
# The combined method takes the share of people confirmed, $C$, and estimates the unconfirmed infections, $U$, from
# the date, the share of tests that were positive, the region's ages, its deaths and its own surveys. Nobody is
# counted twice:
#
# $$\text{ever infected} = 1 - (1 - C)\,e^{-U}$$
#
# The files beside this page, with the same name, are the estimate table (`.csv`), the input (`.json`), and the
# notebook that makes one from the other (`.ipynb`).
#
# ### Assumptions

# %%
bullets(wording.assumptions(estimates))

# %% [markdown]
# ### Version and sources

# %%
bullets(wording.provenance(series))
