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
# # How many people were really infected?
#
# A confirmed case is an infection that somebody noticed, tested and reported. In 2020 most infections with COVID-19
# were none of those. The true number decides how deadly the virus is and how much of an epidemic is still to come,
# and it was never counted.
#
# Four papers of that year estimated it, each from a different signal. For the United States in late summer, three of
# them answered about 9%, 18% and 45%. These notebooks rerun all four, check their printed numbers, and ask which to
# believe.
#
# ## A first look
#
# `DEMO` is a **simulated** region, so it needs no download and its truth is known. Try `"US-NY"`, `"Brazil"` or
# `"Cook County, Illinois"` in its place.

# %% tags=["parameters"]
region = "DEMO"

# %%
import undercount as uc
from undercount import methods
from undercount.report import charts
from undercount.report.classroom import show

series = uc.load(region)
uc.estimate(series)

# %% [markdown]
# That is the recommended method, `combined`. Here is every method that the region's data allows.

# %%
estimates, left_out = methods.estimate_all(series)
show(charts.all_methods(series, estimates, (7, 4)), "methods", f"Every method's estimate for {series.name}.")

# %% [markdown]
# They saw the same epidemic, and they disagree. Each rests on an assumption that is not quite true.
#
# ## Where to go
#
# | Notebook | The question | The signal | Method |
# |---|---|---|---|
# | [Hamilton](hamilton.ipynb) | How many positives were found by chance? | cases and tests | `testing` |
# | [Noh and Danuser](noh.ipynb) | How many infections does each death imply? | cases and deaths | `deaths` |
# | [Gonzalez](gonzalez.ipynb) | Can hospitals stand in for a random sample? | admissions | `admissions` |
# | [Halem](halem.ipynb) | What does an antibody survey really measure? | cases and a survey | `serosurvey` |
# | [Comparison](comparison.ipynb) | Which should you believe? | all of these | `combined` |
# | [Lab](lab.ipynb) | Which method fails when an assumption breaks? | simulated | the first four |
# | [Report](report.ipynb) | What happened in my region? | whatever it has | all |
#
# - **To learn**, do the lab first, and then the papers in order.
# - **To check a paper**, go to its section *Published beside reproduced*.
# - **To get an answer**, read the end of the comparison, and run `undercount report` with your region in a terminal.
#
# Each notebook has a *parameters* cell near the top. Change the region there, and choose *Run All Cells*. To use your
# own counts, replace `uc.load(...)` with `uc.read("mine.csv", population=500_000)`.
