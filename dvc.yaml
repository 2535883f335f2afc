# `make` runs this. Stages depend on the notebooks' scripts, and on the modules that they use.
# `persist` stops DVC from deleting an output before its stage runs, and `cache: false` from restoring an older one.
stages:
  fetch:
    cmd: python -m undercount fetch
    deps: [data/sources.toml]
    outs:
      - data/raw: {persist: true}

  # Lists the files that each paper uses, by following imports, so that a paper ignores the others' methods.
  inputs:
    cmd: python -m undercount.pipeline inputs
    always_changed: true
    outs:
      - outputs/stages/hamilton.inputs: {cache: false}
      - outputs/stages/noh.inputs: {cache: false}
      - outputs/stages/gonzalez.inputs: {cache: false}
      - outputs/stages/halem.inputs: {cache: false}

  paper:
    foreach: {hamilton: testing, noh: deaths, gonzalez: admissions, halem: serosurvey}
    do:
      cmd: python -m undercount.pipeline notebook ${key}
      deps:
        - data/raw
        - outputs/stages/${key}.inputs
      params:
        - papers.${key}
        - assumptions.${item}
      outs:
        - outputs/notebooks/${key}.ipynb
        - outputs/notebooks/${key}.html
        - outputs/notebooks/${key}.csv
        - outputs/figures/${key}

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
      - data/published
      - lib/undercount/data
      - lib/undercount/methods
      - lib/undercount/solvers
      - lib/undercount/scoring
    outs:
      - lib/undercount/coefficients.json: {cache: false, persist: true}
      - outputs/folds.json

  score:
    cmd: python -m undercount.pipeline score
    deps:
      - data/raw
      - data/corrections.toml
      - data/published
      - lib/undercount/data
      - lib/undercount/methods
      - lib/undercount/solvers
      - lib/undercount/scoring
      - lib/undercount/coefficients.json
      - outputs/folds.json
    outs:
      - outputs/scoreboard.csv: {cache: false, persist: true}
      - outputs/predictions.csv
    metrics:
      - outputs/metrics.json: {cache: false, persist: true}

  comparison:
    cmd: python -m undercount.pipeline notebook comparison
    deps: [notebooks/comparison.py, data, outputs/scoreboard.csv, lib/undercount]
    params: [assumptions.combined]
    outs:
      - outputs/notebooks/comparison.ipynb
      - outputs/notebooks/comparison.html
      - outputs/figures/comparison

  pandemic:
    cmd: python -m undercount.pipeline notebook pandemic
    deps: [notebooks/pandemic.py, data, outputs/scoreboard.csv, lib/undercount]
    outs:
      - outputs/notebooks/pandemic.ipynb
      - outputs/notebooks/pandemic.html
      - outputs/figures/pandemic

  reports:
    cmd: python -m undercount.pipeline reports
    deps: [notebooks/report.py, data, outputs/scoreboard.csv, lib/undercount]
    params: [regions, as_of, assumptions]
    outs:
      - outputs/reports: {cache: false, persist: true} # or DVC would delete the reports that a user has added

  atlas-table:
    cmd: python -m undercount.pipeline atlas_table
    deps:
      - data/raw
      - data/corrections.toml
      - data/published
      - lib/undercount/data
      - lib/undercount/methods
      - lib/undercount/solvers
      - lib/undercount/scoring/scoreboard.py
      - lib/undercount/report/atlas
      - lib/undercount/coefficients.json
    outs:
      - outputs/atlas.csv: {cache: false, persist: true}
      - outputs/atlas.json: {cache: false, persist: true}

  atlas:
    cmd: python -m undercount atlas --out outputs/atlas
    deps: [outputs/atlas.csv, outputs/atlas.json, outputs/scoreboard.csv, data/raw, lib/undercount/report]
    outs: [outputs/atlas/index.html]

  site:
    cmd: python -m undercount.pipeline front_page
    deps:
      - outputs/reproduction.csv
      - outputs/scoreboard.csv
      - outputs/notebooks/comparison.html
      - outputs/notebooks/pandemic.html
      - outputs/reports
      - outputs/atlas/index.html
      - lib/undercount/report
    outs: [outputs/index.html, outputs/scoreboard.html]
