"""The one reader of tables: measurements, routes and sweeps, as people really save them."""

from oleoduct.tables.formats.grid import MAX_BYTES
from oleoduct.tables.formats.sources import Source, Upload
from oleoduct.tables.options import FLAGS, OptionNames, ReadOptions
from oleoduct.tables.previews import ColumnPreview, preview
from oleoduct.tables.reader import read_table, read_tables
from oleoduct.tables.table import Table
from oleoduct.tables.writing import safe_cell, write_csv

__all__ = [
    "FLAGS",
    "MAX_BYTES",
    "ColumnPreview",
    "OptionNames",
    "ReadOptions",
    "Source",
    "Table",
    "Upload",
    "preview",
    "read_table",
    "read_tables",
    "safe_cell",
    "write_csv",
]
