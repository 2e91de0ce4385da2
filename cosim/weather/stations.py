"""Which station a place means: the catalogue, and idfkit's index of climate.onebuilding.org."""

import functools
import math
import os
import re
import tomllib
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass

from cosim.errors import InputError
from cosim.files.shipped import shipped_folder

SAME_PLACE_KM = 100.0  # stations further apart than this are different places
_NOT_PLACE = {"intl", "ap", "af", "ab", "afb", "air", "terminal", "muni", "rgnl"}


@dataclass(frozen=True)
class Station:
    name: str  # the file's name without its ending, such as CHN_HL_Harbin.509530_TMYx.2007-2021
    latitude: float
    longitude: float
    climate_zone: str
    url: str


@dataclass(frozen=True)
class CatalogueCity:
    name: str
    local_name: str
    station: str
    climate_zone: str
    electricity_price_per_kwh: float


@functools.cache
def catalogue() -> tuple[CatalogueCity, ...]:
    text = (shipped_folder("weather") / "catalogue.toml").read_text(encoding="utf-8")
    return tuple(CatalogueCity(**city) for city in tomllib.loads(text)["cities"])


def in_catalogue(name: str) -> CatalogueCity | None:
    return next((city for city in catalogue() if name.lower() in (city.name.lower(), city.local_name)), None)


@functools.cache
def _index() -> tuple[Station, ...]:
    os.environ.setdefault("IDFKIT_NO_WEATHER_UPDATE_CHECK", "1")  # or loading it would ask the network
    from idfkit.weather import StationIndex

    return tuple(
        Station(s.filename_stem, s.latitude, s.longitude, s.ashrae_climate_zone, s.url)
        for s in StationIndex.load().stations
    )


def distance_km(a: tuple[float, float], b: tuple[float, float]) -> float:
    """Between two points of (latitude, longitude)."""
    (lat_a, lon_a), (lat_b, lon_b) = (map(math.radians, point) for point in (a, b))
    cosine = math.sin(lat_a) * math.sin(lat_b) + math.cos(lat_a) * math.cos(lat_b) * math.cos(lon_a - lon_b)
    return 6371 * math.acos(max(-1.0, min(1.0, cosine)))


def _words(text: str) -> list[str]:
    plain = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return [word for word in re.findall(r"[^\W\d_]+", plain.lower().replace("'", "")) if word not in _NOT_PLACE]


def name_fit(query: str, file_name: str) -> int:
    """2 if a file named COUNTRY_STATE_Town-Site.WMO_EDITION is of this town, 1 if it only mentions it, or else 0.

    After commas, the query may give the country and the state as the file's name has them.
    """
    town, *regions = query.split(",")
    *codes, place = file_name.rpartition("_")[0].split("_", 2)
    wanted = _words(town)
    if not wanted or not {region.strip().upper() for region in regions} <= set(codes):
        return 0
    if wanted in (_words(place), _words(place.partition("-")[0])):
        return 2
    return int(f" {' '.join(wanted)} " in f" {' '.join(_words(place))} ")


def _newest_editions(stations: Iterable[Station]) -> list[Station]:
    newest: dict[str, Station] = {}
    for station in sorted(stations, key=lambda s: s.name):  # a range of years sorts after the bare TMYx
        newest[station.name.rpartition("_")[0]] = station
    return list(newest.values())


def search(query: str) -> list[Station]:
    """By a place's name, a WMO number or a station's name; the best matches first."""
    if exact := [s for s in _index() if s.name.lower() == query.lower().removesuffix(".epw").removesuffix(".zip")]:
        return exact[:1]
    if query.isdigit():
        return _newest_editions(s for s in _index() if f".{query}_" in s.name)
    first = next(iter(_words(query)), "")
    found = [s for s in _index() if first in s.name.lower() and name_fit(query, s.name)]
    return sorted(_newest_editions(found), key=lambda s: (-name_fit(query, s.name), "Intl" not in s.name, len(s.name)))


def nearest(latitude: float, longitude: float, count: int = 1) -> list[Station]:
    stations = _newest_editions(_index())
    return sorted(stations, key=lambda s: distance_km((latitude, longitude), (s.latitude, s.longitude)))[:count]


def station_for(query: str) -> Station:
    """The one place that the query means."""
    found = search(city.station if (city := in_catalogue(query)) else query)
    if not found:
        raise InputError(
            f"no weather station is known for '{query}'. Try the local spelling in Latin letters with "
            "`cosim weather search`, or give latitude and longitude, or a weather file."
        )
    best = [s for s in found if name_fit(query, s.name) == name_fit(query, found[0].name)]
    where = (best[0].latitude, best[0].longitude)
    if any(distance_km(where, (s.latitude, s.longitude)) > SAME_PLACE_KM for s in best):
        candidates = "".join(f"\n  {s.name} ({s.latitude:.2f}, {s.longitude:.2f})" for s in best[:20])
        hint = ", ".join([query.split(",")[0], *best[0].name.rpartition("_")[0].split("_", 2)[:-1][::-1]])
        raise InputError(
            f"'{query}' could be several places. Add the state or country, as in '{hint}', "
            f"or give one of these as the station:{candidates}"
        )
    return best[0]
