"""A program that uses all of the public interface of format version 1."""

from pathlib import Path

import undercount as uc
from undercount import cli

HERE = Path(__file__).parent
TOWN, SURVEYS, ASSAY = (HERE / f"simulated-{name}.csv" for name in ("town", "surveys", "assay"))
COLUMNS = [
    "region", "method", "date", "ever_infected", "ever_infected_low", "ever_infected_high", "currently_infected",
    "currently_infected_low", "currently_infected_high", "new_infections", "ascertainment",
]  # fmt: skip
SETTINGS = {
    "combined": {
        "multiplier": 4, "ifr": 0.008, "admitted": 0.02, "floor": 0.7, "case_delay": 5, "admission_delay": 7,
        "death_delay": 18, "stay": 12, "infected_days": 15, "widening": 2, "surveys": "ignore",
    },
    "testing": {"r": 0.9, "r_sd": 0.03, "tau": 15, "tau_sd": 7, "draws": 50, "seed": 1},
    "deaths": {
        "ifr": 0.008, "ifr_low": 0.004, "ifr_high": 0.02, "death_delay": 18, "recovery_delay": 7,
        "variant": "default",
    },
    "admissions": {
        "ratio": 516, "ratio_error": 0.02, "stay": 12, "stay_error": 0.25, "detectable_days": 28,
        "detectable_days_low": 17, "draws": 50, "seed": 1,
    },
    "serosurvey": {
        "infectious_days": 8, "start_cases": 20, "knot_days": 14, "drift": 0.4, "survey_error": 0.15,
        "ramp_days": 16, "variant": "default",
    },
}  # fmt: skip

world = uc.simulate(
    population=1e6, days=200, testing_growth=2, fatality_fall=0.1, antibody_half_life=200, missed_deaths=0.1,
    noise=True, seed=1,
)  # fmt: skip
for method, settings in SETTINGS.items():
    result = uc.estimate(world, method, **settings)
    assert isinstance(result, uc.Estimate)
    assert list(result.table)[:11] == COLUMNS
    assert result.latest["ever_infected"] > 0
    assert settings.items() <= result.parameters.items()
    assert all(isinstance(note, str) for note in result.notes)
    assert result.plot().axes

assert {"survey_factor", "floor_applies", "extrapolating"} <= set(uc.estimate(world).diagnostics)
assert {"ever_infected", "currently_infected", "new_infections"} <= set(world.truth)

demo = uc.load("DEMO", None, "2020-09-01")
assert (demo.region, demo.name, demo.population) == ("DEMO", "Simulated region", 2_000_000)
assert f"{demo.until('2020-08-01').counts.index[-1]:%F}" == "2020-08-01"
assert uc.Series("X", "X", 1e6, demo.reported, "own", demo.surveys, None, (), {}, None).counts.equals(demo.counts)

style = {"columns": {}, "surveys": SURVEYS, "assay": ASSAY, "date_order": None, "decimal": ".", "encoding": "utf-8"}
town = uc.read(TOWN, 500_000, region=None, **style)
assert len(town.surveys) == 2
assert [one.counts.equals(town.counts) for one in uc.read_all([TOWN], 500_000, regions=(), **style).values()] == [True]
assert issubclass(uc.TooLittleData, uc.InputError)
assert issubclass(uc.DataUnavailable, uc.InputError)
assert issubclass(uc.InputError, ValueError)

own = ["--file", TOWN, "--population", 500000, "--surveys", SURVEYS, "--assay", ASSAY, "--decimal", "."]
for line in (
    ["estimate", "DEMO", "--params", HERE / "params.yaml", "--as-of", "2020-10-01", "--jobs", 1, "--notes"],
    ["estimate", *own, "--method", "deaths", "--set", "deaths.ifr=0.008", "--out", "estimates.csv"],
    ["regions", "demo"],
    ["parameters", "deaths"],
    ["notebooks", "copies"],
):
    assert cli.main([str(word) for word in line]) == 0, line
assert Path("estimates.csv").read_text().startswith(",".join(COLUMNS))
