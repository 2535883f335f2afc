"""The layouts of ministries' and dashboards' downloads, written from memory around one invented epidemic."""

import json
from pathlib import Path

import pandas as pd
import pytest

import undercount as uc

TOTALS = pd.read_csv(Path(__file__).with_name("cases") / "clean.csv", index_col="date", parse_dates=True)
CASES, DEATHS = 6048, 255
ONE = {"population": 5_000_000}


def text(header, *lines, weekly=False, zeros=True):
    """Each line is a weight and a template. c, d and t are its new cases, deaths and tests; C, D and T their totals."""
    totals = TOTALS.resample("W").last() if weekly else TOTALS
    rows = [header]
    for (day, total), (_, new) in zip(totals.iterrows(), totals.diff().fillna(totals).iterrows(), strict=True):
        counts = {
            "c": new.cases,
            "d": new.deaths,
            "t": new.tests,
            "C": total.cases,
            "D": total.deaths,
            "T": total.tests,
        }
        for weight, template in lines if zeros or new.cases else ():
            rows.append(template.format(day, f"{day:%F}", **{n: int(weight * count) for n, count in counts.items()}))
    return "\n".join(rows)


RKI = text(
    "Bundesland,Landkreis,Altersgruppe,Geschlecht,AnzahlFall,AnzahlTodesfall,Meldedatum,Datenstand,NeuerFall,"
    "NeuerTodesfall,Refdatum,AnzahlGenesen",
    *[
        (1, f"{place},{people},{{c}},{{d}},{{0:%Y/%m/%d}} 00:00:00,01.07.2020,0,-9,{{1}},{{c}}")
        for place in ("Bremen,SK Bremen", "Bremen,SK Bremerhaven", "Hamburg,SK Hamburg")
        for people in ("A15-A34,M", "A80+,W")
    ],
    zeros=False,
)
ITALY = text(
    "data,stato,codice_regione,denominazione_regione,codice_provincia,denominazione_provincia,sigla_provincia,totale_casi",
    (3, "{1}T17:00:00,ITA,03,Lombardia,015,Milano,MI,{C}"),
    (1, "{1}T17:00:00,ITA,03,Lombardia,016,Bergamo,BG,{C}"),
    (0, "{1}T17:00:00,ITA,03,Lombardia,981,In fase di definizione,,{C}"),
    (2, "{1}T17:00:00,ITA,15,Campania,063,Napoli,NA,{C}"),
    (0, "{1}T17:00:00,ITA,15,Campania,984,In fase di definizione,,{C}"),
)
SPAIN = text(
    "provincia_iso,sexo,grupo_edad,fecha,num_casos,num_hosp,num_uci,num_def",
    *[(1, f"{place},{sex},80+,{{1}},{{c}},{{d}},0,{{d}}") for place in ("M", "NA") for sex in "HM"],
)
FRANCE = text(
    "dep;jour;P;T;cl_age90;pop",
    (1, "2A;{1};{c};{t};09;100000"), (2, "2A;{1};{c};{t};19;200000"), (3, "2A;{1};{c};{t};0;300000"),
)  # fmt: skip
NETHERLANDS = text(
    "Date_of_report;Date_of_publication;Municipality_code;Municipality_name;Province;Total_reported;Deceased",
    (5, "2020-07-01 10:00:00;{1};GM0106;Assen;Drenthe;{c};{d}"),
    (3, "2020-07-01 10:00:00;{1};GM0114;Emmen;Drenthe;{c};{d}"),
    (1, "2020-07-01 10:00:00;{1};;;Drenthe;{c};{d}"),
    (4, "2020-07-01 10:00:00;{1};GM0344;Utrecht;Utrecht;{c};{d}"),
    (0, "2020-07-01 10:00:00;{1};;;Utrecht;{c};{d}"),
)
BRAZIL = text(
    "regiao;estado;municipio;codmun;data;semanaEpi;populacaoTCU2019;casosAcumulado;casosNovos;obitosAcumulado",
    (9, "Brasil;;;;{1};10;9000000;{C};{c};{D}"),
    (5, "Sudeste;SP;;;{1};10;5000000;{C};{c};{D}"),
    (4, "Sudeste;RJ;;;{1};10;4000000;{C};{c};{D}"),
    (1, "Sudeste;SP;;350000;{1};10;;{C};{c};{D}"),
    (2, "Sudeste;SP;Campinas;350950;{1};10;3000000;{C};{c};{D}"),
    (2, "Sudeste;SP;Santos;354850;{1};10;2000000;{C};{c};{D}"),
    (4, "Sudeste;RJ;Niterói;330330;{1};10;4000000;{C};{c};{D}"),
)
BELGIUM = text(
    "DATE,PROVINCE,REGION,AGEGROUP,SEX,CASES",
    *[
        (1, f"{{1}},{place},40-49,{sex},{{c}}")
        for place in ("Limburg,Flanders", "Namur,Wallonia", "NA,NA")
        for sex in "FM"
    ],
    zeros=False,
)
CANADA = text(
    "pruid,prname,prnameFR,date,numconf,numdeaths,numtotal,numtests,numtoday,ratetotal,numdeaths_last7",
    *[
        (weight, f"{place},{{0:%d-%m-%Y}},{{C}},{{D}},{{C}},{{T}},{{c}},1.5,{{d}}")
        for weight, place in ((2, "35,Ontario,Ontario"), (1, "24,Quebec,Québec"), (3, "1,Canada,Canada"))
    ],
)
ECDC = text(
    "country,country_code,population,indicator,weekly_count,year_week,rate_14_day,cumulative_count,source",
    (1, "Atlantis,ATL,500000,cases,{c},{0:%G-%V},1.5,{C},TESSy"),
    (1, "Atlantis,ATL,500000,deaths,{d},{0:%G-%V},0.5,{D},Other"),
    weekly=True,
)
CDC = text(
    "submission_date,state,tot_cases,conf_cases,new_case,pnew_case,tot_death,new_death,created_at",
    *[
        (1, f'{{0:%m/%d/%Y}},{state},"{{C:,}}",0,{{c}},0,{{D}},{{d}},{{0:%m/%d/%Y}} 02:30:00 PM')
        for state in ("NY", "NYC", "TX")
    ],
)
NYT = text(
    "date,county,state,fips,cases,deaths",
    (1, "{1},Washington,Alabama,01129,{C},{D}"), (2, "{1},Washington,New York,36115,{C},{D}"),
    (1, "{1},Unknown,New York,,{C},{D}"), (1, "{1},Erie,New York,36029,{C},{D}"),
)  # fmt: skip
UK = json.dumps(
    {
        "body": [
            {"date": f"{day:%F}", "areaName": "Eastvale", "cases": {"cumulative": int(cases)}, "hospitalCases": 9}
            for day, cases in TOTALS["cases"][::-1].items()
        ],
        "pagination": {"next": None},
    }
)
# A file, the options, and how many times the epidemic should be found.
DOWNLOADS = {
    "RKI, the whole": (RKI, ONE, 6),
    "RKI, a state": (RKI, ONE | {"region": "Bremen"}, 4),
    "RKI, by a chosen level": (RKI, ONE | {"region": "Hamburg", "columns": {"region": "Bundesland"}}, 2),
    "Italy, a region": (ITALY, ONE | {"region": "Lombardia"}, 4),
    "Italy, a province": (ITALY, ONE | {"region": "Napoli"}, 2),
    "Spain, Navarra": (SPAIN, ONE | {"region": "NA"}, 2),
    "France": (FRANCE, {}, 3),
    "Netherlands, a province": (NETHERLANDS, ONE | {"region": "Drenthe"}, 9),
    "Brazil, the whole": (BRAZIL, {"region": "all"}, 9),
    "Brazil, a state": (BRAZIL, {"region": "SP"}, 5),
    "Brazil, a city": (BRAZIL, {"region": "Niteroi"}, 4),
    "Belgium": (BELGIUM, ONE, 6),
    "Canada": (CANADA, ONE, 3),
    "ECDC, weekly": (ECDC, {}, 1),
    "UK, JSON": (UK, ONE, 1),
}


@pytest.mark.parametrize(("content", "options", "times"), DOWNLOADS.values(), ids=DOWNLOADS)
def test_a_download(tmp_path, content, options, times):
    (tmp_path / "download").write_text(content, encoding="utf-8")
    last = uc.read(tmp_path / "download", **options).counts.loc["2020-06-28"]
    assert (last["cases"], last.get("deaths", times * DEATHS)) == pytest.approx((times * CASES, times * DEATHS))


@pytest.mark.data
@pytest.mark.parametrize(
    ("content", "region", "codes", "times"),
    [(CDC, "Texas", ["US-TX"], 1), (CDC, "NY", ["US-NY", "US-NYC"], 1), (NYT, "36115", ["US-36115"], 2),
     (NYT, "New York", ["US-NY"], 4)],
    ids=["a state", "New York less its city", "a county", "the counties of a state"],
)  # fmt: skip
def test_a_known_place_needs_no_population(tmp_path, content, region, codes, times):
    (tmp_path / "download").write_text(content)
    series, (whole, *apart) = uc.read(tmp_path / "download", region=region), map(uc.load, codes)
    assert series.population == whole.population - sum(part.population for part in apart)
    assert series.counts["cases"].iloc[-1] == times * CASES
