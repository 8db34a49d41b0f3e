"""Tables as input, in five steps.

1. `formats/` turns a file into a `grid` of cells.
2. `search` finds the header, by `columns`.
3. `survey` accounts for every cell: as `header`, `body`, `settings` or `sums`, or in the `notice`.
4. A `sheet` reads a cell by its `notation`, `moments`, `truths` and `units`. Then `clock` brings
   the times to one unit, and `measures` requires one measure for a product's amounts.
5. `fields` and `counts` make an instance's fields of that, by its `schema`, for `instances`.
"""
