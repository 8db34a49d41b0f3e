"""A day of which a part is done, or whose defects are known only as probabilities."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import Field

from problems.interface import Count, InputError, Problem, Record, validate
from problems.paint_shop.chance.rates import Rates
from problems.paint_shop.instance import Instance
from problems.paint_shop.past import Past


class Outlook(Record):
    """An instance's fields besides those of `Instance`."""

    rates: Rates | None = None
    draws: Annotated[Count, Field(le=100_000)] | None = None
    """Days of drawn defects on which plans are compared, if the search is not to choose that."""
    done: Any = None
    now: Any = None
    """The time until which the line has stood still since its last operation."""
    front: bool = False
    """Weigh the lateness against the changes of colour."""


def build(fields: Mapping[str, Any], source: str) -> Problem[Any]:
    from problems.paint_shop.chance.problem import UnderChance
    from problems.paint_shop.problem import PaintShop
    from problems.paint_shop.replanning import Replanning
    from problems.paint_shop.tradeoff import LatenessAndChanges

    own = {name: fields[name] for name in fields.keys() & Outlook.model_fields}
    outlook = validate(Outlook, own, source)
    instance = validate(Instance, {k: v for k, v in fields.items() if k not in own}, source)
    done = outlook.done or {"batches": ()}
    past = Past.checked(
        instance, done, f"{source}: done" if outlook.done else source, {}, outlook.now
    )
    if outlook.rates and outlook.front:
        raise InputError(
            f"{source}: front: has no meaning with rates, under which the cost is noisy"
        )
    if outlook.rates:
        return UnderChance(past, outlook.rates.of(instance, f"{source}: rates"), outlook.draws)
    shop = Replanning(past) if past.has_begun else PaintShop(instance)
    return LatenessAndChanges(shop) if outlook.front else shop
