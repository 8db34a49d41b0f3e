"""The command `list`."""

from collections.abc import Mapping
from random import Random
from types import NoneType
from typing import Annotated, Any, Literal, get_args, get_origin

from experiments.inputs.plugins import METHODS, PROBLEMS, installed
from experiments.outputs.table import Cell, Table
from experiments.solve import configure
from heuristics.methods import FOR_FRONTS, SEARCHES
from problems import registry
from problems.interface import Method, Record
from problems.published.model import Model
from reworklab.cli.output import console

_Problems = Mapping[str, Model[Any, Any]]
_TYPE_NAMES = {int: "integer", float: "number", str: "text", bool: "true or false"}


def list_all() -> None:
    """List the problems, the methods and their parameters."""
    problems = {name: _typical(name) for name in registry.MODELS}
    offers = [(name, method, "all", problems) for name, method in SEARCHES.items()]
    offers += [(name, method, "several objectives", {}) for name, method in FOR_FRONTS.items()]
    for owner, problem in problems.items():
        offers += [(name, own, owner, {owner: problem}) for name, own in problem.methods.items()]
    models: list[list[Cell]] = [[name, _headline(problem)] for name, problem in problems.items()]
    methods: list[list[Cell]] = [[name, scope, method.summary] for name, method, scope, _ in offers]
    models += [[name, f"From {entry.value}"] for name, entry in installed(PROBLEMS).items()]
    methods += [[name, "all", f"From {entry.value}"] for name, entry in installed(METHODS).items()]
    tables = [
        Table("problems", "Problems", ["problem", "description"], models),
        Table("methods", "Methods", ["method", "problems", "description"], methods),
        *(_parameters(*offer) for offer in offers),
        *(_fields(f"Design factors of {n}", p.factor_schema, {}) for n, p in problems.items()),
    ]
    for table in tables:
        if table.rows:
            table.show(console())


def _typical(name: str) -> Model[Any, Any]:
    """An instance to ask for the model's defaults."""
    model = registry.model(name)
    data = model.generate(model.factor_schema(), Random(0))
    return model(model.instance_schema.model_validate(data))


def _headline(problem: Model[Any, Any]) -> str:
    return (problem.__doc__ or "").strip().partition("\n")[0]


def _parameters(name: str, method: Method, scope: str, problems: _Problems) -> Table:
    title = f"Parameters of {name}" if scope == "all" else f"Parameters of {name} on {scope}"
    chosen = {owner: configure(problem, name, {}).params for owner, problem in problems.items()}
    return _fields(title, method.params, chosen)


def _fields(title: str, schema: type[Record], chosen: Mapping[str, Record]) -> Table:
    """The fields of `schema`; beside each default, the problems that have `chosen` another."""
    rows: list[list[Cell]] = []
    for name, field in schema.model_fields.items():
        default = field.get_default(call_default_factory=True)
        own = {owner: getattr(values, name) for owner, values in chosen.items()}
        others = [f"{owner}: {_spell(value)}" for owner, value in own.items() if value != default]
        defaults = "; ".join([_spell(default), *others])
        description = " ".join((field.description or "").split())
        rows.append([name, _type_name(field.annotation), defaults, description])
    return Table("fields", title, ["name", "type", "default", "description"], rows)


def _spell(value: object) -> str:
    return str(value).lower() if value is None or isinstance(value, bool) else str(value)


def _type_name(annotation: Any) -> str:
    origin, parts = get_origin(annotation), get_args(annotation)
    if origin is Literal:
        return " or ".join(map(_spell, parts))
    if origin is Annotated:
        return _type_name(parts[0])
    if origin in (list, tuple):
        return f"list of {_type_name(parts[0])}"
    if parts:
        return " or ".join(_type_name(part) for part in parts if part is not NoneType)
    return _TYPE_NAMES.get(annotation, str(annotation.__name__))
