"""What a header means: a named column, or an age."""

import re
from collections.abc import Iterable, Sequence
from difflib import SequenceMatcher
from functools import lru_cache

from stockward.tables.cells import Cell
from stockward.tables.findings import as_text
from stockward.tables.words import QUALIFIERS, fold, synonyms, unaccented

_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_HALVES = re.compile(r"[/|\\\n]| [-–] ")
_LONGEST = 300
# What pandas and R call a column that had no name.
_UNNAMED = re.compile(r"Unnamed: \d+|\.\.\.\d+")
_AGE = re.compile(
    r"(?P<from>>=|≥)? ?(?:(?:ages?|a|x)[ _.:-]?)?(?P<age>\d{1,3})(?:[.,]0+)?"
    r"(?: ?(?:ans?|years?|yrs?|y))?"
    r"(?P<plus> ?\+|[ _.]?(?:plus|p|gp|et plus|et \+|and older|and over|or older)|\.)?"
    r"(?: ?(?:ans|years|yrs))?"
)
_YEAR_HEADER = re.compile(r"(?:[xy]|year|an|annee)?[ _.]?(\d{4}(?:[/-]\d{2,4})?)(?:\.0)?\*?")


def header_text(cell: Cell) -> str:
    text = re.sub("  +", " ", as_text(cell))[:_LONGEST]
    return "" if _UNNAMED.fullmatch(text) else text


def bracketed(header: str) -> list[str]:
    """What a header holds in brackets: most often a unit."""
    return [inside.strip() for inside in _BRACKETS.findall(header)]


@lru_cache(maxsize=4096)
def halves(header: str) -> tuple[str, ...]:
    """The folded names in a header such as "Catch (t) / Prises (t)"."""
    words = (fold(word) for inside in bracketed(header) for word in re.split("[ _-]", inside))
    # "(kg/tow)" and "(km)" are units, but "(lower)" or "(log)" is another quantity.
    if any(word in QUALIFIERS - {"km", "km2", "m2", "ha", "h", "day", "jour"} for word in words):
        return ()
    parts = (fold(part) for part in _HALVES.split(_BRACKETS.sub("", header)))
    return tuple(dict.fromkeys(part for part in parts if part))


def find_column(headers: Sequence[str], name: str, aliases: Iterable[str] = ()) -> list[list[int]]:
    """The positions of the headers that could mean `name`, from the closest match down."""
    folded = fold(name)
    known = synonyms(name) | {fold(alias) for alias in aliases}
    bilingual = any(_is_year_twice(header) for header in headers)
    ranks: list[list[int]] = [[], [], [], [], []]
    for position, header in enumerate(headers):
        if header == name:
            ranks[0].append(position)
        elif not fold(header):
            continue
        elif fold(header) == folded:
            ranks[1].append(position)
        elif halves(header) == (folded,):
            ranks[2].append(position)
        elif fold(header) in known:
            ranks[3].append(position)
        elif _holds(header, known, bilingual):
            ranks[4].append(position)
    return ranks


def _is_year_twice(header: str) -> bool:
    return len(halves(header)) == 2 and synonyms("year").issuperset(halves(header))


def _holds(header: str, known: frozenset[str], bilingual: bool) -> bool:
    """Whether a header is a known name with a unit or a translation."""
    parts = halves(header)
    if len(parts) == 1:
        # "Year_Année", or "Year.Année" as R rewrites it.
        both = (parts[0].removeprefix(name) for name in known if parts[0].startswith(name))
        return parts[0] in known or any(len(rest) > 2 and rest in known for rest in both)
    if len(parts) != 2 or known.isdisjoint(parts):
        return False
    other = parts[1] if parts[0] in known else parts[0]
    if other in known:
        return True
    # A slash may also divide, as in "catch/effort".
    alike = SequenceMatcher(None, parts[0][:40], parts[1][:40]).ratio() > 0.7
    return other not in QUALIFIERS and (bilingual or alike)


@lru_cache(maxsize=4096)
def age_label(label: str) -> tuple[int, bool] | None:
    """The age in a label such as 3, "age_3", "X3" or "10+", and whether it is a plus group."""
    parts = _HALVES.split(_BRACKETS.sub("", unaccented(label)))
    found = [_AGE.fullmatch(" ".join(part.split())) for part in parts]
    ages = {(int(m["age"]), bool(m["plus"] or m["from"])) if m else None for m in found}
    return ages.pop() if len(ages) == 1 else None


def year_label(label: str) -> str | None:
    """The year or season in a header such as "1968" or "X1968"."""
    match = _YEAR_HEADER.fullmatch(unaccented(label))
    return match[1] if match else None
