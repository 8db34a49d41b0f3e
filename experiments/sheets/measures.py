"""One measure, such as pieces or kilograms, for all the numbers of a product."""

from experiments.sheets.sheet import Sheet
from experiments.sheets.units import PIECES
from problems.interface import InputError


def check_measures(sheet: Sheet) -> None:
    """Refuse tonnes beside kilograms. Columns that state no measure share that of the others."""
    assumed: dict[str, None] = {}
    for cells in [[(row, heading) for heading in sheet.headings] for row in sheet.rows] or [[]]:
        places, bare = dict[str, str](), list[str]()
        for row, heading in (*sheet.settings, *cells):
            if not heading.column.goods or row.at(heading.position) == "":
                continue
            measures = [unit.measure(heading.column) for unit in sheet.units(row, heading)]
            bare += [heading.column.name] * (not any(measures))
            for measure in filter(None, measures):
                places.setdefault(measure, f"{row.address(heading.position)} ({heading.text!r})")
        if len(places) > 1:
            mixed = ", and ".join(f"{place} counts in {each}" for each, place in places.items())
            raise InputError(f"{sheet.source}: {mixed}; give a product's numbers in one measure")
        for measure in places.keys() - {PIECES} if bare else ():
            assumed[f"took {', '.join(bare)} to count in {measure} too"] = None
    for remark in assumed:
        sheet.notice.say(remark)
