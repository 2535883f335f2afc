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
from undercount import notebook as nb
from undercount.report.sections import Report

series = nb.region(region, as_of, vintage, saved, fallback=False)
estimates, left_out = nb.estimate_all(series, methods, assumptions)
report = Report(series, estimates, left_out, assumptions)

# %% tags=["first-screen"]
report.first_screen()

# %%
report.file_as_read()
report.course()
report.surveys()

# %%
report.other_methods()
report.scores()

# %%
report.data()
report.how_to_redo()
