"""The models by name. Each is imported on first use, as its kernels are slow to load."""

from collections.abc import Mapping
from importlib import import_module
from typing import Any

from problems.errors import InputError, unknown, validate
from problems.model import Model

MODELS = {
    "paint-shop": "problems.paint_shop.problem:PaintShop",
    "deterioration": "problems.deterioration.problem:Deterioration",
    "maintenance": "problems.maintenance.problem:Maintenance",
    "common-cycle": "problems.common_cycle.problem:CommonCycle",
    "basic-period": "problems.basic_period.problem:BasicPeriod",
}


def model(name: object, source: str) -> type[Model[Any, Any]]:
    if not isinstance(name, str) or name not in MODELS:
        raise InputError(f"{source}: {unknown('problem', name, MODELS)}")
    module, _, attribute = MODELS[name].partition(":")
    found: type[Model[Any, Any]] = getattr(import_module(module), attribute)
    return found


def build(data: Mapping[str, Any], source: str) -> Model[Any, Any]:
    """The problem that `data` describes; its `problem` key names the model."""
    fields = dict(data)
    if "problem" not in fields:
        raise InputError(f"{source}: the field 'problem' is missing; use {', '.join(MODELS)}")
    chosen = model(fields.pop("problem"), source)
    return chosen(validate(chosen.instance_schema, fields, source))
