import io
import zipfile
from contextlib import nullcontext

import numpy as np
import pytest

from beamforming import InputWarning


def warning(message):
    """Expect this warning, or none."""
    return pytest.warns(InputWarning, match=message) if message else nullcontext()


def distance_m(scenario):
    return np.linalg.norm(np.subtract(*scenario.start.positions_m[:2]))


def lon_lat(scenario, time_s=0):
    return scenario.projection.lon_lat_deg(scenario.snapshot(time_s).positions_m)


def zipped(files):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


def workbook(**sheets):
    from openpyxl import Workbook

    book, data = Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(data)
    return data.getvalue()


def kml(*placemarks):
    return f'<?xml version="1.0"?>\n<kml xmlns="http://www.opengis.net/kml/2.2">{"".join(placemarks)}</kml>'


def placemark(name, coordinates, shape="Point", **data):
    extended = "".join(f'<Data name="{key}"><value>{value}</value></Data>' for key, value in data.items())
    geometry = f"<{shape}><coordinates>{coordinates}</coordinates></{shape}>"
    return f"<Placemark><name>{name}</name><ExtendedData>{extended}</ExtendedData>{geometry}</Placemark>"
