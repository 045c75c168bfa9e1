"""An import path of the first release, which is kept for good."""

from oleoduct.case.route_table import read_route
from oleoduct.tables import ReadOptions, Upload, read_table, read_tables, write_csv
