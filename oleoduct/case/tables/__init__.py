"""The one reader of tables: measurements, routes and sweeps, as people really save them."""

from oleoduct.case.tables.grid import MAX_BYTES
from oleoduct.case.tables.options import FLAGS, ROUTE_KEYS, OptionNames, ReadOptions
from oleoduct.case.tables.previews import ColumnPreview, preview
from oleoduct.case.tables.reader import read_table, read_tables
from oleoduct.case.tables.routes import read_route
from oleoduct.case.tables.sources import Source, Upload
from oleoduct.case.tables.table import Table
from oleoduct.case.tables.writing import safe_cell, write_csv

__all__ = [
    "FLAGS",
    "MAX_BYTES",
    "ROUTE_KEYS",
    "ColumnPreview",
    "OptionNames",
    "ReadOptions",
    "Source",
    "Table",
    "Upload",
    "preview",
    "read_route",
    "read_table",
    "read_tables",
    "safe_cell",
    "write_csv",
]
