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
# A *confirmed case* is an infection that somebody noticed, tested and reported. In 2020, most infections with COVID-19
# never became one. Yet the true number of infections decides how deadly the virus is, and how much of an epidemic is
# still to come.
#
# Four papers of that year estimated it, each from a different kind of data. For the United States in late summer, three
# of them answered about 9%, 18% and 45%. In these notebooks you build all four methods yourself, check them against the
# papers, and find out which to believe.
#
# You need a little Python and the idea of a rate of change. You need not have read the papers. To run a cell of code,
# click on it and press Shift and Enter.
#
# ## A first look
#
# Each notebook has a cell of *parameters* near the top, which holds the settings that you may want to change. Here
# there is only one. `DEMO` is a **simulated** region, so it needs no download, and we know its truth. Later, try
# `"US-NY"`, `"Brazil"` or `"Cook County, Illinois"` in its place, and choose *Run All Cells*.

# %% tags=["parameters"]
region = "DEMO"

# %% [markdown]
# `uc` is the library that loads data and makes estimates, and `nb` draws figures and tables. We load the region's
# counts, which the library calls a *series*.

# %%
import undercount as uc
from undercount import notebook as nb

series = uc.load(region)

# %%
nb.show(nb.plot_inputs(series), "signals", f"The daily counts that were reported in {series.name}.")

# %% [markdown]
# Each panel is one thing that the health department counted. The dots are the daily reports, and the line is their
# weekly mean. None of them is the number of infections. Before you go on, make a guess: how many infections were there
# for each confirmed case?

# %%
uc.estimate(series)

# %% [markdown]
# That is the answer of our recommended method, `combined`, for the last day. *Ever infected* is the share of people who
# have had the infection at some time, and *currently infected* is the share who have it now. The brackets hold a 95%
# interval, the range in which the method expects the truth to lie. The *reproduction number* is the number of people
# whom each infected person goes on to infect, so above 1 the epidemic grows.
#
# Now let us ask every method that the region's data allows.

# %%
estimates, left_out = nb.estimate_all(series)
nb.show(nb.plot_methods(series, estimates, (7, 4)), "methods", f"Every method's estimate for {series.name}.")

# %% [markdown]
# Each coloured line is one method's estimate of the share ever infected. The dots are *antibody surveys*, which test
# the blood of a sample of people for the traces of a past infection. A simulated region also has a dotted line for the
# truth.
#
# The methods saw the same epidemic, and they disagree. Each rests on an assumption that is not quite true, and the
# notebooks ahead are about finding it.
#
# ## The reading order
#
# The four papers come first, from the simplest method to the one that the others are judged by.
#
# | | Notebook | The question | What it reads | Method |
# |---|---|---|---|---|
# | 1 | [Gonzalez](gonzalez.ipynb) | Can hospitals stand in for a random sample? | admissions | `admissions` |
# | 2 | [Hamilton](hamilton.ipynb) | How many positives were found by chance? | cases and tests | `testing` |
# | 3 | [Noh and Danuser](noh.ipynb) | How many infections does each death imply? | cases and deaths | `deaths` |
# | 4 | [Halem](halem.ipynb) | What does an antibody survey really measure? | cases and a survey | `serosurvey` |
# | 5 | [Lab](lab.ipynb) | Which method fails when an assumption breaks? | simulated data | those four |
# | 6 | [Comparison](comparison.ipynb) | Which should you believe? | all of these | `combined` |
# | 7 | [Pandemic](pandemic.ipynb) | What did vaccines, Omicron and home tests change? | later years | `combined` |
#
# Some cells are folded to a single line. They only draw a figure, hold an answer or keep records, and you can click on
# one to open it.
#
# ## If you are here for something else
#
# - **To check a paper**, go to its section *Published beside reproduced*.
# - **To get an answer for a region**, run `undercount report US-NY` in a terminal, with your own region. It fills in
#   the [report](report.ipynb) notebook. Add `--as-of latest` to go past 7 March 2021, where the data is cut by default.
# - **To see every region on a map**, run `undercount atlas`.
# - **To use your own counts**, replace `uc.load(region)` with `uc.read("mine.csv", population=500_000)`.
#
# Real regions need the data, which `undercount fetch` downloads. Without it, the notebooks skip the cells that need it.
# You can still build all four methods, and do the lab.
