"""Every public name has a docstring, and so have the methods and fields of the public classes."""

import ast
import inspect
import sys
from functools import cache
from itertools import pairwise

import pytest

import reworklab

MODULES = reworklab, reworklab.analysis, reworklab.models, reworklab.moves, reworklab.searches
OURS = "reworklab", "experiments", "heuristics", "problems"


@cache
def tree(module):
    return ast.parse(inspect.getsource(sys.modules[module]))


def definitions(body):
    """Each name that the statements define, and whether it has a docstring."""
    for node, following in pairwise([*body, None]):
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name, bool(ast.get_docstring(node))
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            documented = isinstance(following, ast.Expr) and isinstance(
                following.value, ast.Constant
            )
            for target in node.targets if isinstance(node, ast.Assign) else [node.target]:
                for name in ast.walk(target):
                    if isinstance(name, ast.Name):
                        yield name.id, documented


def undocumented_members(cls):
    """A member that overrides a documented one needs no docstring of its own."""
    members = [
        member
        for base in cls.__mro__
        if base.__module__.startswith(OURS)
        for node in tree(base.__module__).body
        if isinstance(node, ast.ClassDef) and node.name == base.__name__
        for member in definitions(node.body)
    ]
    public = {name for name, _ in members if not name.startswith("_") and name != "model_config"}
    return sorted(public - {name for name, documented in members if documented})


def constant_is_documented(name, value):
    return any(
        (name, True) in definitions(tree(module).body)
        for module, loaded in list(sys.modules.items())
        if module.startswith(OURS) and vars(loaded).get(name) is value
    )


@pytest.mark.parametrize("module", MODULES, ids=lambda module: module.__name__)
def test_every_public_name_has_a_docstring(module):
    missing = []
    for name in module.__all__:
        value = getattr(module, name)
        if not (callable(value) or inspect.ismodule(value)):
            documented = constant_is_documented(name, value)
        else:
            documented = value.__doc__ and not value.__doc__.startswith(f"{name}(")
        if not documented:
            missing.append(name)
        if inspect.isclass(value):
            missing += [f"{name}.{member}" for member in undocumented_members(value)]
    assert not missing
