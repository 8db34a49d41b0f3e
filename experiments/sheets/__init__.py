"""Tables as input, in five steps.

1. `files/` turns a file into a `grid` of cells.
2. `search` finds the header, by `columns`.
3. `survey` accounts for every cell: as `header`, `body`, `settings` or `sums`, or in the `notice`.
4. A `sheet` reads a cell by its `notation` and `units`, and `clock` brings the times to one unit.
5. `fields` and `counts` make an instance's fields of that, by its `schema`, for `instances`.
"""
