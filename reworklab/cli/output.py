"""Printing for people. No text is read as markup."""

from collections.abc import Iterator, Mapping
from typing import Any

from rich.console import Console


def console() -> Console:
    return Console(markup=False, emoji=False, highlight=False)


def print_facts(facts: Mapping[str, Any]) -> None:
    """Print nested data as an outline, leaving out what is empty."""
    print(*_outline(facts, ""), sep="\n")


def _outline(facts: Mapping[str, Any], indent: str) -> Iterator[str]:
    shown = {str(key): value for key, value in facts.items() if value not in (None, {}, [])}
    width = max(map(len, shown), default=0)
    for key, value in shown.items():
        if isinstance(value, Mapping):
            yield f"{indent}{key}"
            yield from _outline(value, f"{indent}  ")
        elif isinstance(value, list) and isinstance(value[0], Mapping):
            yield f"{indent}{key}"
            yield from (f"{indent}  {_inline(item)}" for item in value)
        else:
            yield f"{indent}{key:{width}}  {_inline(value)}"


def _inline(value: Any) -> str:
    if isinstance(value, Mapping):
        return ", ".join(f"{key}: {_inline(part)}" for key, part in value.items())
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_inline, value))}]"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:z.10g}" if isinstance(value, float) else str(value)
