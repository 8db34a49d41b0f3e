"""The models by name. Each is imported on first use, as its kernels are slow to load."""

from importlib import import_module
from typing import Any

from problems.model import Model

MODELS = {
    "paint-shop": "problems.paint_shop.problem:PaintShop",
    "deterioration": "problems.deterioration.problem:Deterioration",
    "maintenance": "problems.maintenance.problem:Maintenance",
    "common-cycle": "problems.common_cycle.problem:CommonCycle",
    "basic-period": "problems.basic_period.problem:BasicPeriod",
}


def model(name: str) -> type[Model[Any, Any]]:
    module, _, attribute = MODELS[name].partition(":")
    found: type[Model[Any, Any]] = getattr(import_module(module), attribute)
    return found
