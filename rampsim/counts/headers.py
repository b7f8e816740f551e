"""What a header says about its column."""

import re
from collections.abc import Iterable
from functools import lru_cache

from ..errors import InputError, suggest
from .cells import tidy

TIME_KINDS = ("date", "time", "year", "month", "day", "hour", "minute")
# The first that matches the header's words decides.
_KINDS = [
    ("date", r"^(local|start|end|count|report)? ?(dat[eo]|datum|fecha)$"),
    ("time", r"^(local|start|end)? ?((date\W*)?time ?(stamp)?|(uhr)?zeit)$"),
    ("year", r"^(year|yr|yy(yy)?|jahr|jaar|année|año|år)( record)?$"),
    ("month", r"^(month|mo|mm|monat|maand|mois|mes|måned)( record)?$"),
    ("day", r"^(day|dd|tag|dag|jour|día)( of month| record)?$"),
    ("hour", r"^(start |end )?(hour|hr|hh|stunde|uur|heure|hora)( of day| (begin|start|end)\w*)?$"),
    ("minute", r"^(minute|min|minuut|minuto)$"),
    ("label", r"^(lane|station|site|detector|direction) ?(id|no|nr|number)?$|\bid\b"),
    ("label", r"\b(flags?|class|type|category|name)$|^(location|road|street)$"),
    ("label", r"^(vds|zst|dir|district|freeway|route|status|fahrstreifen|rijstrook.*)$"),
    ("count", r"\d ?(-|to|\+) ?\d* ?(mph|km)"),  # vehicles in a band of speeds
    ("speed", r"speed|spd|mph|kph|km ?[/p]? ?h|snelheid|geschw|vitesse|veloc|hastig|fart"),
    ("speed", r"\b(vel|tempo)\b|\bv(\d*|avg|mean|[kpl][fk][zw])\b"),
    ("mean", r"\bocc|occup|%|pct|percent|\b(ratio|prop)|share|split|frac|beleg|bezet|anteil|taux"),
    ("count", r"flow|counts?\d*\b|\bvol|vph|intensi|d[ée]bit|anzahl|antall|aantal|\bcnt|^q\d*\b"),
    ("mean", r"observed|headway|\bgap|length|time|quality|temp"),
    ("count", r"veh|kfz|pkw|lkw|\bcars|trucks|total"),
    ("density", r"densit"),
]
_PLACE = r"(lane|station|site|detector|direction) ?(id|no|nr|number|name)?|vds|zst|dir"
IMPUTED = re.compile(r"^(is )?(imputed|estimated|interpolated)( flag)?$")
OBSERVED = re.compile(r"(%|pct|percent\w*) ?obs|observed\W*(%|pct|percent)")
_PER_LANE = re.compile(
    r"(/|\b(per|each|pro|je|par|h|hr|hour|km|min))[ ·*-]?"
    r"(lane|ln|fahrstreifen|fs|spur|voie|rijstrook)\b(?! ?(\d|\w\b))"
    r"|\b(v|pc|pcu)(p?(h|km|m) ?pl|plph)\b"
)
_PER_MINUTES = re.compile(
    r"veh\w* ?(?:/ ?l[ane]+ ?)?(?:/|per) ?(?:([1-9]\d*)?[ -]?min|(h)(?!alf))|(vph|vplph)"
)
_UNBOUNDED = re.compile(r"a[aw]?dt|dtv|daily|day|24 ?h|week|month|year|annual|cumul|limit|capac")
_SPEED_UNITS = {"km/h": "km ?[/p]? ?h|kph", "mph": "(?<!k)mph|mi/h"}


def find_column(frame: Iterable[str], name: str) -> str:
    """The column that a name means, whatever its case and padding.

    Args:
        frame: A table, or the names of its columns.
        name: The name as a user typed it.

    Raises:
        InputError: If no column matches. The message offers the nearest.
    """
    names, wanted = list(frame), tidy(str(name))
    found = [column for column in names if tidy(str(column)).casefold() == wanted.casefold()]
    if len(exact := [column for column in found if column == wanted] or found) == 1:
        return exact[0]
    if found:
        raise InputError(f"several columns are called {name!r}")
    raise InputError(f"no column {name!r}. {suggest(wanted, map(str, names))}")


def words(header: object) -> str:
    return re.sub(r"_|(?<=[a-z])(?=[A-Z][a-z])", " ", str(header)).lower()


@lru_cache(maxsize=4096)
def kind(header: object) -> str | None:
    """A part of the time, a label, or a quantity: "count", "density", "speed" or "mean"."""
    text = words(header)
    return next((name for name, pattern in _KINDS if re.search(pattern, text)), None)


def is_quantity(header: object) -> bool:
    return kind(header) not in (*TIME_KINDS, "label")


def is_place(header: object) -> bool:
    """Whether rows that differ in this column are from different detectors."""
    return bool(re.fullmatch(_PLACE, words(header)))


def counts_vehicles(header: object) -> bool:
    text = words(header)
    named = kind(header) == "count" or re.search(r"veh|count|flow|volume", text)
    return bool(named) and not re.search(r"densit|/ ?(km|mi\b)|speed|ratio", text)


def is_unbounded(header: object) -> bool:
    """Whether a column may hold more than a road carries in an interval, as a day's total does."""
    return not is_quantity(header) or bool(_UNBOUNDED.search(words(header)))


def is_per_lane(header: object) -> bool:
    return bool(_PER_LANE.search(words(header)))


def stated_minutes(header: object) -> int | None:
    """The time over which a column counts."""
    match = _PER_MINUTES.search(words(header))
    return (60 if match[2] or match[3] else int(match[1] or 1)) if match else None


def stated_speed_unit(header: object) -> str | None:
    text = words(header)
    return next((unit for unit, pattern in _SPEED_UNITS.items() if re.search(pattern, text)), None)
