"""`result.json`: writing an assessment, and reading back what a comparison needs."""

import json
import math
import typing
from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from stockward.assessment import Assessment, StepRecord
from stockward.errors import InputError
from stockward.precautionary import (
    ZONES,
    Basis,
    Direction,
    RedFlag,
    ReferencePoint,
    Status,
    YearStatus,
)
from stockward.result import Result, Value
from stockward.stock import Identity
from stockward.summary import RaisedFlag, Summary
from stockward.text import Text, Words

RESULT_FORMAT = 1


def summarise(assessment: Assessment) -> Summary:
    status = assessment.status
    return Summary(
        stock=assessment.stock,
        basis=status.basis,
        reason=status.reason,
        ok=assessment.ok,
        label=status.indicator.label if status.indicator else "",
        unit=status.indicator.unit if status.indicator else "",
        level=status.level,
        lrp=status.lrp.estimate if status.lrp else None,
        usr=status.usr.estimate if status.usr else None,
        history=status.history,
        flags=tuple(_raised(flag, status.latest) for flag in status.red_flags if flag.raised),
    )


def _raised(flag: RedFlag, latest: YearStatus | None) -> RaisedFlag:
    if flag.year is None or (latest is not None and flag.year == latest.year):
        return RaisedFlag(name=flag.name, label=flag.label)
    label = Text("{label} in {year}", "{label} en {year}", label=flag.label, year=flag.year)
    return RaisedFlag(name=f"{flag.name} ({flag.year})", label=label)


def strict(value: Any) -> Any:
    """Plain JSON data: null for a number that is not finite, and English for a `Text`."""
    if isinstance(value, Text):
        return value.en
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if attrs.has(type(value)):
        value = attrs.asdict(value, recurse=False)
    if isinstance(value, Mapping):
        return {str(key): strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [strict(item) for item in value]
    return value


def bilingual(words: Words | None) -> dict[str, str | None] | None:
    if words is None:
        return None
    return (
        {"en": words.en, "fr": words.fr} if isinstance(words, Text) else {"en": words, "fr": words}
    )


def from_bilingual(stored: Any) -> Text:
    return Text(str(stored["en"]), None if stored["fr"] is None else str(stored["fr"]))


def write_result(assessment: Assessment) -> bytes:
    summary, status = summarise(assessment), assessment.status
    document = {
        "format": RESULT_FORMAT,
        "stock": assessment.stock,
        "status": summary.row(),
        "reason": status.reason,
        "ok": assessment.ok,
        "errors": assessment.errors,
        "warnings": assessment.warnings,
        "approach": _approach(status),
        "history": status.history,
        "steps": {
            name: _step(record, assessment.steps.get(name, Result()))
            for name, record in assessment.records.items()
        },
        # What the comparison page shows, in both languages.
        "words": {
            "reason": bilingual(summary.reason),
            "label": bilingual(summary.label),
            "unit": bilingual(summary.unit),
            "flags": [{"name": f.name, "label": bilingual(f.label)} for f in summary.flags],
        },
        "provenance": {
            "inputs": assessment.provenance.inputs,
            "versions": assessment.provenance.versions,
            "seed": assessment.provenance.seed,
        },
    }
    return (json.dumps(strict(document), indent=1, allow_nan=False) + "\n").encode()


def _value(value: Value) -> dict[str, Any]:
    return {key: getattr(value, key) for key in ("estimate", "lower", "upper", "unit", "label")}


def _point(point: ReferencePoint | None) -> dict[str, Any] | None:
    if point is None:
        return None
    parts = {name: _value(part) for name, part in point.parts.items()}
    return {"estimate": point.estimate, "description": point.description, "parts": parts}


def _approach(status: Status) -> dict[str, Any]:
    removal = status.removal
    return {
        "indicator": status.source,
        "level": status.level,
        "lrp": _point(status.lrp),
        "usr": _point(status.usr),
        "trend": status.trend,
        "removal": removal
        and {
            "indicator": removal.source,
            "reference": _point(removal.reference),
            "year": removal.year,
            "value": removal.value,
            "ratio": removal.ratio,
        },
        "other_ratios": status.other_ratios,
        "red_flags": [
            {"name": flag.name, "raised": flag.raised, "year": flag.year, "message": flag.message}
            for flag in status.red_flags
        ],
        "notes": status.notes,
    }


def _step(record: StepRecord, result: Result) -> dict[str, Any]:
    return {
        "method": record.method,
        "options": record.options,
        "error": record.error,
        "values": {name: value.estimate for name, value in result.values.items()},
        "value_details": {name: _value(value) for name, value in result.values.items()},
        "checks": result.checks,
        "indicators": {
            name: {key: getattr(series, key) for key in ("label", "unit", "level", "preliminary")}
            for name, series in result.indicators.items()
        },
        "tables": list(result.tables),
        "notes": result.notes,
    }


def read_summary(content: bytes, name: str) -> Summary:
    """The summary in a `result.json` of any format up to this one's."""
    try:
        document = json.loads(content)
        if document["format"] > RESULT_FORMAT:
            raise InputError(
                Text(
                    "these results are in format {stated}, from a newer Stockward; upgrade it",
                    "ces résultats sont au format {stated}, d’un Stockward plus récent; mettez-le "
                    "à jour",
                    stated=document["format"],
                ),
                name,
            )
        return _summary(document)
    except (ValueError, TypeError, KeyError, AttributeError, OverflowError, RecursionError):
        raise InputError(
            Text(
                "the file is damaged; run the stock again",
                "le fichier est endommagé; relancez le stock",
            ),
            name,
        ) from None


def _number(value: Any) -> float | None:
    if value is not None and not math.isfinite(value):
        raise ValueError(value)
    return None if value is None else float(value)


def _one_of(value: Any, choices: Sequence[Any]) -> Any:
    return choices[choices.index(value)]


_YEARS = range(10_000)
_TRENDS = (None, *typing.get_args(Direction))
_YEARLY = ("ratio_to_lrp", "ratio_lower", "ratio_upper", "p_critical", "p_cautious", "p_healthy")


def _summary(document: dict[str, Any]) -> Summary:
    # The file may have been edited, and what is read here goes into pages, so nothing is trusted.
    stock, status, words = document["stock"], document["status"], document["words"]
    texts = {f.name: str(stock[f.name]) for f in attrs.fields(Identity) if f.name in stock}
    data = _one_of(stock["data"], ("observed", "simulated"))
    identity: dict[str, Any] = texts | {"seed": int(stock["seed"]), "data": data}
    return Summary(
        stock=Identity(**identity),
        basis=_one_of(status["basis"], (None, *typing.get_args(Basis))),
        reason=words["reason"] and from_bilingual(words["reason"]),
        ok=bool(document["ok"]),
        label=from_bilingual(words["label"]),
        unit=from_bilingual(words["unit"]),
        level=float(document["approach"]["level"]),
        lrp=_number(status["lrp"]),
        usr=_number(status["usr"]),
        history=tuple(
            YearStatus(
                year=_one_of(entry["year"], _YEARS),
                zone=_one_of(entry["zone"], ZONES),
                value=float(entry["value"]),
                trend=_one_of(entry["trend"], _TRENDS),
                **{key: _number(entry[key]) for key in _YEARLY},
            )
            for entry in document["history"]
        ),
        flags=tuple(
            RaisedFlag(name=str(flag["name"]), label=from_bilingual(flag["label"]))
            for flag in words["flags"]
        ),
    )
