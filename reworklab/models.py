"""The built-in models as classes, from which to derive a variant. Each is loaded on first use."""

from typing import TYPE_CHECKING, Any

from problems import registry

if TYPE_CHECKING:
    from problems.basic_period.problem import BasicPeriod
    from problems.common_cycle.problem import CommonCycle
    from problems.deterioration.problem import Deterioration
    from problems.maintenance.problem import Maintenance
    from problems.paint_shop.problem import PaintShop

__all__ = ["BasicPeriod", "CommonCycle", "Deterioration", "Maintenance", "PaintShop"]


def _load_late(name: str) -> Any:
    if name not in registry.CLASSES:
        raise AttributeError(f"reworklab.models has no {name!r}; it has {', '.join(__all__)}")
    return registry.model(registry.CLASSES[name])


if not TYPE_CHECKING:  # Or a type checker would accept any name.
    __getattr__ = _load_late
