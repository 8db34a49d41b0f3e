"""The last section of a report: where its results come from."""

import json
from collections.abc import Mapping
from typing import Any

from experiments.report.page import Section

_SHOWN = (
    *("problem", "design", "seed", "repeats"),
    *("method", "command", "params", "space", "forbidden", "max_evaluations", "time_limit"),
)


def provenance_section(
    record: Mapping[str, Any], study: Mapping[str, Any] | None = None
) -> Section:
    """From a record of `provenance`, and the manifest of a study or a tuning."""
    facts = _settings(study["config"]) if study else {}
    facts |= {name.capitalize().replace("Cpu", "CPU"): _spell(v) for name, v in record.items() if v}
    for number, extension in enumerate(study.get("extensions", []) if study else [], 1):
        changes = {name: value for name, value in extension.items() if value != record.get(name)}
        facts[f"Extension {number}"] = _spell(changes)
    return Section("Provenance", facts=facts)


def _settings(config: Mapping[str, Any]) -> dict[str, str]:
    facts = {
        name.capitalize().replace("_", " "): _spell(config[name])
        for name in _SHOWN
        if config.get(name) not in (None, {})
    }
    if "instances" in config:
        facts["Instance files"] = (
            f"{len(config['instances']):,}, with their digests in the manifest"
        )
    methods = config.get("methods", {})
    return facts | {f"Method {label}": _spell(how) for label, how in methods.items()}


def _spell(value: Any) -> str:
    if isinstance(value, Mapping):
        given = {name: part for name, part in value.items() if part not in (None, {})}
        return "; ".join(f"{name} = {_spell_part(part)}" for name, part in given.items())
    return _spell_part(value)


def _spell_part(value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(map(_spell_part, value))
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
