"""A tab's state as the query of its URL, and back."""

import base64
import binascii
import json
import zlib
from collections.abc import Mapping
from functools import lru_cache
from typing import Any
from urllib.parse import quote, urlencode

from dashboard.scenarios import Scenario, ScenarioError
from dashboard.scenarios._fields import Field, ListOf, Real, Text, parse_value, refusal
from dashboard.scenarios._models import check_version
from dashboard.scenarios._scenario import VERSION
from topologies._network import nearest, shown

MAX_QUERY = 8_000
_PACKED = "z:"
_PACK_FROM = 120
_MAX_UNPACKED = 2_000_000


def query_text(pairs: Mapping[str, str]) -> str:
    """The part of a URL after "?"."""
    return urlencode(pairs, safe=",:", quote_via=quote)


def needed_fields(scenario: Scenario) -> list[str]:
    """The methods, and the fields that would take another value if they were left out."""
    values, fields = scenario._values(), scenario._fields()
    changed = {k: v for k, v in values.items() if v != fields[k].default or k == "methods"}
    implied = scenario._completed(dict(changed))  # some defaults depend on other fields
    return [k for k, v in values.items() if k in changed or implied.get(k, v) != v]


def scenario_query(scenario: Scenario) -> dict[str, str]:
    """The version, and the fields that restore the scenario."""
    fields = scenario._fields()
    written = {k: _written(fields[k], getattr(scenario, k)) for k in needed_fields(scenario)}
    return {"version": str(VERSION), **written}


def scenario_from_query(
    kind: type[Scenario], query: Mapping[str, str], base: Mapping[str, Any]
) -> tuple[Scenario, list[str]]:
    """`base` with as many of the query's fields as are sound, and what is wrong with the others."""
    known, fields, faults = kind._fields(), {}, []
    for name, text in query.items():
        try:
            if name == "version":
                check_version(parse_value(text))
            elif name in known:
                fields[name] = _read(known[name], text, name)
            elif (name, text) != ("model", kind.model):
                raise ScenarioError(f"There is no field {shown(name)}.{nearest(name, known)}")
        except ScenarioError as fault:
            faults.append(str(fault))
    try:
        return kind(**kind._overlaid(base, fields)), faults
    except ScenarioError:
        scenario, refused = _most_of(kind, dict(base), fields)
        return scenario, faults + refused


def _most_of(
    kind: type[Scenario], kept: dict[str, Any], waiting: dict[str, Any]
) -> tuple[Scenario, list[str]]:
    """Drop the one field that is at fault; failing that, add fields for as long as any fits."""
    try:
        return kind(**kind._overlaid(kept, waiting)), []
    except ScenarioError as fault:
        reason = str(fault)
    for name in sorted(waiting, key=lambda name: not reason.startswith(name)):
        try:
            others = {k: v for k, v in waiting.items() if k != name}
            return kind(**kind._overlaid(kept, others)), [reason]
        except ScenarioError:
            continue
    refused: dict[str, str] = {}
    for name in [*waiting, *waiting]:  # twice, since one field can depend on a later one
        try:
            trial = kind._overlaid(kept, {name: waiting[name]})
            kind(**trial)
            kept = trial
            refused.pop(name, None)
        except ScenarioError as fault:
            refused[name] = str(fault)
    return kind(**kept), list(refused.values())


def pack(data: Any) -> str:
    """JSON, compressed to fit a URL."""
    text = json.dumps(data, separators=(",", ":"))
    return _PACKED + base64.urlsafe_b64encode(zlib.compress(text.encode())).decode().rstrip("=")


def unpack(text: str, name: str) -> Any:
    """What `pack` packed."""
    try:
        packed = base64.urlsafe_b64decode(text.removeprefix(_PACKED) + "==")
        return json.loads(zlib.decompressobj().decompress(packed, _MAX_UNPACKED))
    except (binascii.Error, zlib.error, ValueError, RecursionError):
        raise refusal(name, text, "The link was cut short or altered. Copy it again.") from None


@lru_cache(maxsize=128, typed=True)
def _written(field: Field, value: Any) -> str:
    data = field.dump(value)
    text = json.dumps(data, separators=(",", ":"), ensure_ascii=False)
    if len(text) >= _PACK_FROM:
        return pack(data) if len(text) < _MAX_UNPACKED else text[: MAX_QUERY + 1]
    if (
        isinstance(field, ListOf)
        and data
        and (isinstance(field.item, Real) or field.name == "methods")
    ):
        return ",".join(map(str, data))
    bare = isinstance(data, str) and not data.startswith(_PACKED) and _read(field, data, "") == data
    return data if bare else text


def _read(field: Field, text: str, name: str) -> Any:
    if text.startswith(_PACKED):
        return unpack(text, name)
    value = parse_value(text)
    return text if isinstance(field, Text) and not isinstance(value, str | None) else value
