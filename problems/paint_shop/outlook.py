"""A day of which a part is done, or whose defects are known only as probabilities."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import Field

from problems.interface import Count, Problem, Record, validate
from problems.paint_shop.chance.rates import Rates
from problems.paint_shop.instance import Instance
from problems.paint_shop.past import Past


class Outlook(Record):
    """An instance's fields besides those of `Instance`."""

    rates: Rates | None = None
    draws: Annotated[Count, Field(le=100_000)] | None = None
    """Days of drawn defects to which a plan is fitted."""
    done: Any = None


def build(fields: Mapping[str, Any], source: str) -> Problem[Any]:
    from problems.paint_shop.chance.problem import UnderChance
    from problems.paint_shop.problem import PaintShop
    from problems.paint_shop.replanning import Replanning

    own = {name: fields[name] for name in fields.keys() & Outlook.model_fields}
    outlook = validate(Outlook, own, source)
    instance = validate(Instance, {k: v for k, v in fields.items() if k not in own}, source)
    past = Past.checked(instance, outlook.done or {"batches": ()}, f"{source}: done", {})
    if outlook.rates:
        return UnderChance(past, outlook.rates.of(instance, f"{source}: rates"), outlook.draws)
    return Replanning(past) if past.last else PaintShop(instance)
