"""`--positions`: the nodes in a table, a map or a list."""

import numpy as np

from beamforming.errors import InputError, warn
from scenarios.layout import Layout
from scenarios.limits import MAX_NODES, POSITIONS_FILE_MB
from scenarios.readers import columns, degrees, grids, pairs
from scenarios.readers.axes import holds_coordinates, names_coordinates
from scenarios.readers.coordinates import (
    Points,
    read_points,
)
from scenarios.readers.features import Feature, Features
from scenarios.readers.formats import identify
from scenarios.readers.heights import Z_COORDINATES, read_heights
from scenarios.readers.numbers import is_numeric, shown
from scenarios.readers.sites import check_count, placed_rows, to_plane
from scenarios.readers.source import Source
from scenarios.readers.table import Table, Wanted
from scenarios.readers.traces import follow
from scenarios.settings import PositionSettings, ScenarioSettings

#: The column that holds the ids of a map's features, which come before any property.
_OWN_ID = "feature id"


def read_positions(path: str, settings: ScenarioSettings) -> Layout:
    """The nodes in a file, in its order."""
    source = Source.read(path, POSITIONS_FILE_MB, settings.encoding)
    format = identify(source, "--positions", settings.sheet)
    if format.features:
        table, points = _feature_points(format.features(source, True), settings)
        used: set[int] = set()
    elif format.table:
        table, points, used = read_points(
            _headed(format.table(source, _wanted(settings)), settings), settings
        )
    else:
        assert format.trace
        layout, movement = follow(format.trace(source, settings), settings)
        if movement.end_s:
            warn(
                f"{path}: only the starting positions are used; for the movement, give the file to --mobility"
            )
        return layout
    heights_m = read_heights(table, used, settings)
    kept = placed_rows(table, points, heights_m, used, settings.skip_missing)
    table, points = table.keeping(kept), points.keeping(kept)
    ids = _ids(table, used, settings.id_column, np.flatnonzero(kept).tolist(), bool(format.features))
    positions_m, projection = to_plane(table, points)
    return Layout(ids, positions_m, projection, None if heights_m is None else heights_m[kept], points, table)


def _wanted(settings: PositionSettings) -> Wanted:
    return Wanted(
        "positions",
        "rows with x and y, or latitude and longitude",
        lambda names: names_coordinates(names, settings),
        holds_coordinates,
        (MAX_NODES, "nodes"),
        settings.sheet,
        "--sheet",
        pairs.names_a_pair,
    )


def _headed(table: Table, settings: PositionSettings) -> Table:
    """`table` with a header: its own, or the one that the columns' shape implies."""
    first, width = table.column(0), len(table.names)
    if table.header or settings.x_column or settings.y_column or any(map(pairs.is_pair, table.rows[0].cells)):
        return table
    if width <= 2:
        return table.named(["x", "y"][:width])
    counts = any(first == [str(start + i) for i in range(len(first))] for start in (0, 1))
    if width <= 4 and (counts or not any(map(is_numeric, first))):
        if counts and width == 3:
            warn(f"{table.path}: no header, so read as 'id x y'; for 'x y z', give --x-column 1 --y-column 2")
        return table.named(["id", "x", "y", "z"][:width])
    raise InputError(
        f"{table.where()}: {width} columns and no header; add one such as 'id x y', or give the columns' "
        "numbers with --x-column, --y-column and --id-column. A trace of movement belongs in --mobility"
    )


def _feature_points(features: Features, settings: PositionSettings) -> tuple[Table, Points]:
    """A row for each point, with its feature's properties."""
    path = features.path
    if settings.x_column or settings.y_column or settings.decimal != "auto":
        warn(f"{path}: --x-column, --y-column and --decimal have no effect on a map's points")
    nodes, positions, skipped = [], [], []
    for feature in _in_folder(features, settings.sheet):
        found = [part.paths[0][0] for part in feature.parts]
        if (
            not found and not {"source", "target"} <= feature.properties.keys()
        ):  # links are known not to be nodes
            skipped.append(feature.number)
        for position in found:
            more = {_OWN_ID: feature.id} if feature.id is not None else {}
            more |= {Z_COORDINATES: repr(position[2])} if position[2:] else {}
            nodes.append(feature._replace(properties=feature.properties | more))
            positions.append(position)
        check_count(len(nodes), f"{path}, {features.unit} {feature.number}")
    if not nodes:
        raise InputError(
            f"{path}: no positions found; expected points. Lines and polygons belong in --obstacles"
        )
    if skipped:
        warn(f"{path}, {features.unit} {skipped[0]}: not a point, so skipped ({len(skipped)} such in all)")
    if not any(any(position[2:]) for position in positions):
        for node in nodes:
            node.properties.pop(Z_COORDINATES, None)

    written = np.array([position[:2] for position in positions])
    table, name = features.table(nodes), settings.crs or features.crs
    if features.units == "degrees" and (settings.crs or settings.units not in ("auto", "degrees")):
        warn(f"{path}: --units and --crs have no effect on this format, which is in degrees")
    elif features.units == "metres" or (settings.units in columns.METRES_PER_UNIT and not settings.crs):
        scale = 1.0 if features.units else columns.METRES_PER_UNIT[settings.units]
        return table, Points(written * scale, "metres", written, scale)
    elif name:
        crs, unit = grids.system(name, path), columns.METRES_PER_UNIT.get(settings.units)
        return table, Points(grids.to_degrees(written, crs, path, unit), "degrees", written, unit, crs)
    elif settings.units != "auto":
        return table, Points(degrees.TO_DEGREES[settings.units](written), "degrees", written)
    return table, Points(written, "degrees", written)


def _in_folder(features: Features, wanted: str | None) -> list[Feature]:
    """The features in the folder that the user chose, or else all."""
    holding = [item.folders for item in features.items if item.parts]
    names = list(dict.fromkeys(name for folders in holding for name in folders))
    if not wanted:
        if len(set(holding)) > 1:
            warn(
                f"{features.path}: the points of all folders are nodes; "
                f"--sheet picks one of {columns.listed(names)}"
            )
        return features.items
    found = columns.named(names, wanted)
    if not found:
        raise InputError(
            f"{features.path}: no --sheet {wanted} among the folders with points: {columns.listed(names)}"
        )
    return [item for item in features.items if names[found[0]] in item.folders]


def _ids(
    table: Table, used: set[int], wanted: str | None, numbers: list[int], is_map: bool
) -> tuple[str, ...]:
    """Distinct ids. Without any, nodes have the `numbers` of their rows."""
    column = _id_column(table, used, wanted, is_map)
    if column is None:
        return tuple(map(str, numbers))
    ids = table.column(column)
    if not wanted and table.unit in ("feature", "placemark", "item") and not all(ids):
        warn(f"{table.places(i for i, name in enumerate(ids) if not name)}: no name, so named by number")
        ids = [name or f"{table.unit} {row.line}" for name, row in zip(ids, table.rows, strict=True)]
    advice = "choose other ids with --id-column, or number the nodes with --id-column none"
    seen: dict[str, int] = {}
    for row, name in enumerate(ids):
        if not name:
            raise InputError(f"{table.where(row)}: the id is empty; {advice}")
        if any("\ud800" <= char <= "\udfff" for char in name):
            raise InputError(f"{table.where(row)}: the id is not valid text; {advice}")
        if seen.setdefault(name, row) != row:
            if columns.matching(table.names, "time"):
                advice = f"a trace of movement belongs in --mobility. Otherwise {advice}"
            raise InputError(
                f"{table.where(row)}: the id {shown(name)} repeats {table.place(seen[name])}; {advice}"
            )
    return tuple(ids)


def _id_column(table: Table, used: set[int], wanted: str | None, is_map: bool) -> int | None:
    """The column that is chosen, has a usual name, or stands first and holds distinct text."""
    if wanted:
        return None if wanted == "none" else table.chosen("--id-column", wanted)
    if _OWN_ID in table.names:
        return table.names.index(_OWN_ID)
    for column in columns.matching(table.names, "id") or columns.fitting(
        table.names, "hostname" * (table.unit == "item")
    ):
        if column not in used and any(table.column(column)):
            return column
    if is_map or 0 in used or table.names[0] in ("WKT", "pair"):
        return None
    first = table.column(0)
    return 0 if all(first) and len(set(first)) == len(first) and not all(map(is_numeric, first)) else None
