# `make` runs this. Stages depend on the notebooks' scripts, and on the modules that they use.
# Outputs marked `cache: false` are in git too; `persist` keeps them if a stage fails.
stages:
  fetch:
    cmd: python -m undercount fetch
    deps: [data/sources.toml]
    outs:
      - data/raw: {persist: true}

  hamilton:
    cmd: python -m undercount.pipeline notebook hamilton
    deps:
      - notebooks/hamilton.py
      - data/published/hamilton.csv
      - data/published/hamilton-polynomials.csv
      - lib/undercount/methods/testing.py
      - lib/undercount/methods/monte_carlo.py
      - lib/undercount/solvers/delay.py
      - data/raw
      - data/corrections.toml
      - lib/undercount/data
      - lib/undercount/methods/__init__.py
      - lib/undercount/methods/parameters.py
      - lib/undercount/methods/result.py
      - lib/undercount/solvers/windows.py
      - lib/undercount/plotting.py
      - lib/undercount/words.py
      - lib/undercount/report
    params: [papers.hamilton, assumptions.testing]
    outs:
      - outputs/notebooks/hamilton.ipynb
      - outputs/notebooks/hamilton.html
      - outputs/notebooks/hamilton.csv
      - outputs/figures/hamilton

  noh:
    cmd: python -m undercount.pipeline notebook noh
    deps:
      - notebooks/noh.py
      - data/published/noh.csv
      - data/published/noh-surveys.csv
      - lib/undercount/methods/deaths.py
      - lib/undercount/solvers/ascertainment.py
      - lib/undercount/solvers/spline.py
      - data/raw
      - data/corrections.toml
      - lib/undercount/data
      - lib/undercount/methods/__init__.py
      - lib/undercount/methods/parameters.py
      - lib/undercount/methods/result.py
      - lib/undercount/solvers/windows.py
      - lib/undercount/plotting.py
      - lib/undercount/words.py
      - lib/undercount/report
    params: [papers.noh, assumptions.deaths]
    outs:
      - outputs/notebooks/noh.ipynb
      - outputs/notebooks/noh.html
      - outputs/notebooks/noh.csv
      - outputs/figures/noh

  gonzalez:
    cmd: python -m undercount.pipeline notebook gonzalez
    deps:
      - notebooks/gonzalez.py
      - data/published/gonzalez.csv
      - lib/undercount/methods/admissions.py
      - lib/undercount/methods/monte_carlo.py
      - data/raw
      - data/corrections.toml
      - lib/undercount/data
      - lib/undercount/methods/__init__.py
      - lib/undercount/methods/parameters.py
      - lib/undercount/methods/result.py
      - lib/undercount/solvers/windows.py
      - lib/undercount/plotting.py
      - lib/undercount/words.py
      - lib/undercount/report
    params: [papers.gonzalez, assumptions.admissions]
    outs:
      - outputs/notebooks/gonzalez.ipynb
      - outputs/notebooks/gonzalez.html
      - outputs/notebooks/gonzalez.csv
      - outputs/figures/gonzalez

  halem:
    cmd: python -m undercount.pipeline notebook halem
    deps:
      - notebooks/halem.py
      - data/published/halem.csv
      - data/published/halem-assays.csv
      - data/published/halem-cases.csv
      - data/published/halem-surveys.csv
      - lib/undercount/methods/serosurvey.py
      - lib/undercount/solvers/antibody.py
      - lib/undercount/solvers/sirx.py
      - lib/undercount/solvers/waves.py
      - data/raw
      - data/corrections.toml
      - lib/undercount/data
      - lib/undercount/methods/__init__.py
      - lib/undercount/methods/parameters.py
      - lib/undercount/methods/result.py
      - lib/undercount/solvers/windows.py
      - lib/undercount/plotting.py
      - lib/undercount/words.py
      - lib/undercount/report
    params: [papers.halem, assumptions.serosurvey]
    outs:
      - outputs/notebooks/halem.ipynb
      - outputs/notebooks/halem.html
      - outputs/notebooks/halem.csv
      - outputs/figures/halem

  ledger:
    cmd: python -m undercount.pipeline tally
    deps:
      - outputs/notebooks/hamilton.csv
      - outputs/notebooks/noh.csv
      - outputs/notebooks/gonzalez.csv
      - outputs/notebooks/halem.csv
      - lib/undercount/report
    outs:
      - outputs/reproduction.csv: {cache: false, persist: true}
      - outputs/reproduction.html

  train:
    cmd: python -m undercount.pipeline train
    deps:
      - data/raw
      - data/corrections.toml
      - data/published/verity-fatality.csv
      - lib/undercount/data
      - lib/undercount/methods/combined.py
      - lib/undercount/solvers/hidden.py
      - lib/undercount/solvers/windows.py
      - lib/undercount/scoring
    outs:
      - lib/undercount/coefficients.json: {cache: false, persist: true}

  score:
    cmd: python -m undercount.pipeline score
    deps:
      - data/raw
      - data/corrections.toml
      - data/published/verity-fatality.csv
      - lib/undercount/data
      - lib/undercount/methods
      - lib/undercount/solvers
      - lib/undercount/scoring
    outs:
      - outputs/scoreboard.csv: {cache: false, persist: true}
      - outputs/predictions.csv
    metrics:
      - outputs/metrics.json: {cache: false, persist: true}

  comparison:
    cmd: python -m undercount.pipeline notebook comparison
    deps: [notebooks/comparison.py, data/raw, outputs/scoreboard.csv, lib/undercount]
    params: [assumptions.combined]
    outs:
      - outputs/notebooks/comparison.ipynb
      - outputs/notebooks/comparison.html
      - outputs/figures/comparison

  reports:
    cmd: python -m undercount.pipeline reports
    deps: [notebooks/report.py, data/raw, outputs/scoreboard.csv, lib/undercount]
    params: [regions, as_of, assumptions]
    outs: [outputs/reports]

  site:
    cmd: python -m undercount.pipeline front_page
    deps:
      - outputs/reproduction.csv
      - outputs/scoreboard.csv
      - outputs/notebooks/comparison.html
      - outputs/reports
      - lib/undercount/report
    outs: [outputs/index.html, outputs/scoreboard.html]
