"""`python -m benchmarks [NAME...]`. Writes outputs/benchmarks.json, or renews the named parts of it."""

import json
import platform
import sys
from pathlib import Path

import numpy as np
import scipy

from benchmarks import batches, coverage, interactive, reading, reproduction_number, scaling, solvers
from undercount import batch, files

BENCHMARKS = (
    solvers.hamilton, solvers.halem, solvers.deaths, interactive.state, interactive.sliders, interactive.startup,
    reproduction_number.pandemic, reproduction_number.epyestim,
    reading.reading, scaling.tenfold, batches.counties, batches.reports, batches.report_cost, coverage.coverage,
)  # fmt: skip


def machine() -> dict[str, object]:
    info = Path("/proc/cpuinfo")
    names = (
        [line.partition(": ")[2] for line in info.read_text().splitlines() if "model name" in line]
        if info.exists()
        else []
    )
    return {
        "processor": names[0] if names else platform.processor(),
        "cores": batch.cores(),
        "python": platform.python_version(),
        "numpy": np.__version__,
        "scipy": scipy.__version__,
    }


def main(names: list[str]) -> int:
    known = {benchmark.__name__: benchmark for benchmark in BENCHMARKS}
    if set(names) - set(known):
        sys.exit(f"Choose from: {', '.join(known)}.")
    results = []
    for name in names or known:
        for found in known[name]():
            print(json.dumps(found), flush=True)
            results.append(found)
    path = files.HOME / "outputs/benchmarks.json"
    earlier = json.loads(path.read_bytes()) if names and path.exists() else {}
    kept = earlier["results"] if earlier.get("machine") == machine() else []
    latest = {found["work"]: found for found in [*kept, *results]}
    files.write(path, json.dumps({"machine": machine(), "results": list(latest.values())}, indent=1) + "\n")
    # A slow machine is no failure; a wrong answer is.
    return int(not all(found.get("agree", True) for found in results))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
