import re
import subprocess
import sys
from dataclasses import asdict

import pandas as pd
import pytest

import undercount as uc
from undercount.commands import terminal
from undercount.data import regions
from undercount.outcome import Outcome, estimate_region


@pytest.mark.data
def test_a_state_gets_every_method(undercount, tmp_path):
    status, printed = undercount("estimate", "US-NY", "--out", tmp_path / "ny.csv")
    table = pd.read_csv(tmp_path / "ny.csv")
    assert status == 0
    assert table["method"].unique().tolist() == ["combined", "testing", "deaths", "admissions", "serosurvey"]
    for _, last in table.groupby("method").last().iterrows():
        assert f"{last['ever_infected']:.1%} ({last['ever_infected_low']:.1%} to" in printed


@pytest.mark.data
def test_it_says_why_a_method_was_left_out(undercount):
    assert "Too little data for admissions: it needs hospital" in undercount("estimate", "Brazil")[1]
    assert undercount("regions", "brazil")[1].rstrip().endswith("combined, testing, deaths, serosurvey")


def test_set_and_params_reach_the_method(undercount, tmp_path):
    (tmp_path / "p.yaml").write_text(
        "regions: [DEMO]\nas_of: 2020-10-01\nassumptions: {deaths: {ifr: 1e-2, death_delay: 9}}"
    )
    options = ["--params", tmp_path / "p.yaml", "--set", "deaths.death_delay=14", "--method", "deaths"]
    assert undercount("estimate", *options, "--out", tmp_path / "o.csv")[0] == 0
    expected = uc.estimate(uc.load("DEMO", as_of="2020-10-01"), "deaths", ifr=0.01, death_delay=14).table
    assert pd.read_csv(tmp_path / "o.csv")["ever_infected"].tolist() == pytest.approx(
        expected["ever_infected"].tolist()
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "Name a region"),
        ("DEMO --method death", "Did you mean 'deaths'"),
        ("DEMO --set ifr=1", "METHOD.PARAMETER"),
        ("DEMO --set deaths.irf=1", "deaths.death_delay"),
        ("DEMO --as-of soon", "YYYY-MM-DD"),
        ("DEMO --jobs 0", "1 or more"),
        ("DEMO --population 5", "--file"),
        ("--file nowhere.csv", "does not exist"),
        ("DEMO --vintage 2020-09-03", "no vintages"),
        ("--file x --population 500.000", "plain number"),
        ("DEMO --out .", "is a folder"),
        ("DEMO --out a.xlsx", "is CSV"),
        ("DEMO --params nowhere.yaml", "Cannot read"),
    ],
)
def test_bad_usage_exits_2_with_the_cause(undercount, arguments, message):
    status, printed = undercount("estimate", *arguments.split())
    assert status == 2
    assert message in printed


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("regions: [NO]", "in quotes"),
        ("region: [US]", "Did you mean 'regions'"),
        ("a: [", "not valid YAML"),
        ("assumptions: {deaths: {ifr: 2}}", "deaths.ifr cannot be 2"),
        ("assumptions: 3", "name: value"),
    ],
)
def test_a_bad_parameter_file(undercount, tmp_path, text, message):
    (tmp_path / "p.yaml").write_text(text)
    status, printed = undercount("estimate", "DEMO", "--params", tmp_path / "p.yaml")
    assert status == 2
    assert message in printed


def test_a_batch_goes_on_past_a_failure_and_writes_no_formula(undercount, towns_file, tmp_path):
    status, printed = undercount("estimate", "--file", towns_file, "--jobs", 1, "--out", tmp_path / "o.csv")
    assert status == 1
    assert "3 done, 1 too little data, 1 failed." in printed
    assert "'12o' is not a count" in printed
    assert pd.read_csv(tmp_path / "o.csv", dtype=str)["region"].unique().tolist()[:2] == ["01001", "'=1+1"]


def test_repairs_are_printed(undercount, tmp_path):
    counts = uc.load("DEMO").reported[["cases"]]
    counts.drop(counts.index[100]).to_csv(tmp_path / "gap.csv")
    assert (
        "no value on 2020-06-09"
        in undercount("estimate", "--file", tmp_path / "gap.csv", "--population", "2,000,000")[1]
    )


def test_no_file_is_lost(undercount, towns_file, tmp_path):
    before = towns_file.read_bytes()
    assert undercount("estimate", "--file", towns_file, "--out", towns_file)[0] == 2
    (tmp_path / "o.csv").write_text("earlier results")
    assert undercount("estimate", "Empty", "--file", towns_file, "--out", tmp_path / "o.csv")[0] == 1
    assert towns_file.read_bytes() == before
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("o.csv", "earlier results")]


def test_copying_the_notebooks_overwrites_nothing(undercount, tmp_path):
    (tmp_path / "lab.ipynb").write_text("my work")
    assert undercount("notebooks", tmp_path)[0] == 0
    assert (tmp_path / "lab.ipynb").read_text() == "my work"
    assert not (tmp_path / "lab.py").exists()
    assert len(list(tmp_path.glob("*.ipynb"))) == 9


def test_help_imports_nothing_heavy():
    script = "import sys, undercount.cli as c; c.parser().format_help(); print({'numpy', 'pandas'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"


def test_a_caveat_stands_beside_the_answer_and_once_under_a_batch(undercount, tmp_path):
    days = pd.date_range("2020-09-01", periods=40)
    rows = [(day, name, cases, 5000) for name, cases in {"A": 1, "B": 2, "C": 20}.items() for day in days]
    pd.DataFrame(rows, columns=["date", "region", "new_cases", "population"]).to_csv(tmp_path / "v.csv", index=False)
    printed = undercount("estimate", "--file", tmp_path / "v.csv", "--jobs", 1)[1]
    described, status = printed.split("Region  Name")
    assert "Take care: The counts are small: 40 confirmed cases" in described.partition("Method ")[0]
    assert "Reproduction number: " in described.partition("\nC: ")[2]
    [mark] = re.findall(r"(\[\d\]) 2 regions, such as A: The counts are small", status)
    assert [mark in line for line in status.splitlines()[1:4]] == [True, True, False]


def test_a_record_from_before_caveats_still_opens(capsys):
    record = asdict(estimate_region(uc.load("DEMO"), ["combined"], {}))
    del record["caveats"]
    terminal.print_status([Outcome(**record)])
    assert "1 done" in capsys.readouterr().out


@pytest.mark.data
@pytest.mark.parametrize(("text", "first"), {"texas": "US-TX", "guinea": "GN", "york": "US-NY", "demo": "DEMO"}.items())
def test_a_search_puts_the_likeliest_region_first(text, first):
    assert regions.search(text)[0] == first


@pytest.mark.data
@pytest.mark.parametrize(
    "names",
    [["New Zealand"], ["Peru", "Papua New Guinea", "DEMO"], ["Washington", "Texas"], ["Washington", "New York City"]],
)
def test_names_need_no_quotes(names):
    assert regions.rejoined(" ".join(names).split()) == names


@pytest.mark.data
def test_a_misspelt_name_without_quotes_gets_a_hint(undercount):
    assert "'New Zeland'. Did you mean NZ" in undercount("estimate", "Chile", "New", "Zeland", "Peru")[1]
