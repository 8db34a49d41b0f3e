"""A model's fields as columns."""

import re
from collections.abc import Iterator
from typing import Any, Literal, NamedTuple, Self, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from problems import registry
from problems.interface.fields import Record
from problems.published.tables import Column, Kind

PROBLEM = Column("problem", required=False, choices=tuple(registry.MODELS))
TIMES = r".*_time|time_limit|due_dates?|rework_(fixed|slope)|weibull_scale"
PER_TIME = r"(demand|production|rework)_rate|.*(holding|earliness|tardiness)_cost"
GOODS = r"demand|(demand|production|rework)_rate|parts|m(in|ax)_batch|buffer_capacity|block_size"
PER_ITEM = r"processing_time|.*(holding|processing|inspection|rework|disposal|iness)_cost"
_DUE = "due", "deadline", "deadlines", "due by", "due at", "due time"
ALIASES = {
    "name": ("product", "product name", "colour", "color", "part", "item"),
    "due_date": _DUE,
    "due_dates": _DUE,
}
START = Column("start", "moment", False, ("shift start", "start of shift", "start time"))


class Schema(NamedTuple):
    instance: type[Record]
    product: type[Record] | None

    @classmethod
    def of(cls, model: str) -> Self:
        """Without the model's kernels, which are slow to load."""
        instance = registry.part(model, "instance").Instance
        products = instance.model_fields.get("products")
        return cls(instance, get_args(products.annotation)[0] if products else None)

    @property
    def settings(self) -> list[Column]:
        """The fields of the instance as a whole, other than those of its clock."""
        others = "products", START.name, "time_unit"
        return [column for column in _columns(self.instance) if column.name not in others]

    @property
    def has_clock(self) -> bool:
        """Its day may have a start, and then due dates that are clock times."""
        return START.name in self.instance.model_fields

    @property
    def paced(self) -> bool:
        """An item takes one unit of time, so no other unit will do."""
        return any(column.name == "block_size" for column in self.product_columns)

    @property
    def product_columns(self) -> list[Column]:
        return [
            each._replace(kind="moment") if self.has_clock and each.name == "due_date" else each
            for each in (_columns(self.product) if self.product else ())
        ]


def _columns(record: type[BaseModel]) -> list[Column]:
    return [
        Column(
            name,
            _kind(name, field),
            field.is_required(),
            aliases=ALIASES.get(name, ()),
            keyed=get_origin(field.annotation) is dict,
            time=bool(re.fullmatch(TIMES, name)) - bool(re.fullmatch(PER_TIME, name)),
            goods=bool(re.fullmatch(GOODS, name)) - bool(re.fullmatch(PER_ITEM, name)),
            money=name.endswith("_cost"),
            choices=get_args(field.annotation) if get_origin(field.annotation) is Literal else (),
            symbol="".join(re.findall(r"\(([\w ]{1,7})\)", field.description or "")[:1]),
        )
        for name, field in record.model_fields.items()
    ]


def _kind(name: str, field: FieldInfo) -> Kind:
    types = list(_parts(field.annotation))
    if tuple in types:
        return "wholes" if int in types else "numbers"
    if float in types:
        return "share" if name.startswith("defect_rate") else "number"
    return "whole" if int in types else "truth" if bool in types else "text"


def _parts(annotation: Any) -> Iterator[Any]:
    yield get_origin(annotation) or annotation
    for argument in get_args(annotation):
        yield from _parts(argument)
