name: undercount
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      # JupyterLab, jupytext, papermill, nbval, DVC, Dask, NumPy, SciPy, pandas and seaborn, all pinned
      - -r requirements.txt
      - -e .
