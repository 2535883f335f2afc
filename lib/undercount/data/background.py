"""What is known of a place apart from its counts: its ages, its income and its vaccinations."""

from dataclasses import replace

from undercount.data import regions, sources
from undercount.data.publishers import census, our_world, united_nations, world_bank
from undercount.data.regions import Region
from undercount.data.series import Series
from undercount.errors import InputError


def described(series: Series, place: Region) -> Series:
    """The series, with the ages and income of a place, and its vaccinations unless the series has its own."""
    country = regions.catalogue()[place.country]
    if place.country == "US":
        ages, files = census.state_ages().get(place.state or place.name), [census.FILE]
    else:
        ages, files = united_nations.country_ages(country.numeric), [united_nations.FILE]
    reported, (share, file) = series.reported, our_world.vaccinated(place)
    if "vaccinated" not in reported and len(reported) and len(share.loc[: reported.index[-1]]):
        people = (series.population * share.clip(upper=1)).round()  # visitors can take a small place past 100%
        reported, files = reported.assign(vaccinated=people.reindex(reported.index, method="ffill")), [*files, file]
    checksums = series.sources | sources.checksums([*files, *world_bank.FILES])
    income = world_bank.incomes().get(country.iso3)
    return replace(series, reported=reported, ages=ages, sources=checksums, country=country.code, income=income)


def country(text: object) -> Region:
    """The country that a code or name stands for. Here Georgia is the country, and CA is Canada."""
    if not isinstance(text, str):
        raise InputError(f"A country is a code or a name, such as 'KE' or 'Kenya', not {text!r}.")
    countries = [place for place in regions.catalogue().values() if place.kind in ("country", "nation")]
    for place in countries:
        if regions.plain(text) in map(regions.plain, (place.code, *place.aliases)):
            return place
    raise InputError(f"No country is called {text!r}. `undercount regions countries` lists their codes, such as KE.")
