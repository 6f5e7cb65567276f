"""An editable table as a sheet, for printing and export."""

from desktop_app.app.grids.grid import Grid
from desktop_app.publish.sheets import Caption, Sheet
from desktop_app.sdk.view_api import Column, Table


def grid_table(grid: Grid) -> Table:
    rows = range(len(grid.names))
    unused = grid.unused_extras
    columns = [
        Column(name, [grid.text(row, at) for row in rows])
        for at, name in enumerate(grid.headers)
        if at not in unused
    ]
    return Table(columns if grid.grows else [Column(grid.kind, grid.names), *columns])


def grid_sheet(grid: Grid) -> Sheet:
    caption = Caption("Study area", settings=f"Travel is in {grid.area.unit}.")
    return Sheet(grid.key, grid.title, caption, table=lambda: grid_table(grid))
