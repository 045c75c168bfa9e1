import io

import openpyxl
import pytest

from oleoduct.tables import ReadOptions, Upload, read_table

WANTED = {
    "shear_rate": "shear_rate",
    "shear_stress": "stress",
    "viscosity": "viscosity",
    "temperature": "temperature",
    "temperature_error": "temperature_difference",
    "solids_mass_fraction": "fraction",
    "flow_index": "number",
    "sample": "text",
    "time": "time",
    "date": "date",
    "flow": "mass_flow",
    "pressure": "pressure",
    "inlet_pressure": "pressure",
    "pressure_drop": "pressure_difference",
    "pressure_drop_error": "pressure_difference",
    "pipe.inner_diameter": "diameter",
    "economics.electricity": "electricity_price",
}


@pytest.fixture(scope="session")
def wanted():
    return WANTED


@pytest.fixture(scope="session")
def read():
    """Read text as the one table of a file called data.csv."""

    def read_text(text, wanted=WANTED, **options):
        return read_table(Upload("data.csv", text.encode()), wanted, ReadOptions(**options))

    return read_text


@pytest.fixture(scope="session")
def workbook():
    """Make book.xlsx from rows by sheet name. `edit` may change it before it is saved."""

    def make(sheets, edit=None):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        if edit:
            edit(book)
        stream = io.BytesIO()
        book.save(stream)
        return Upload("book.xlsx", stream.getvalue())

    return make
