"""Prints src/gen/georeference/epsg.txt from PROJ's copy of the EPSG dataset.

Run it as: scripts/python pyproj scripts/epsg.py > src/gen/georeference/epsg.txt
"""

import itertools
import math
import re
from collections import defaultdict
from collections.abc import Iterator

from pyproj import CRS, database
from pyproj.enums import PJType

US_FOOT_M = 1200 / 3937
STANDARD_PARALLEL, SCALE, FALSE_NORTHING = "8823", "8805", "8807"

# A property's name, and its numbers.
Fact = tuple[str, tuple[float, ...]]


def exact(unit: float) -> float:
    """PROJ rounds its factors to 15 digits."""
    return next((own for own in (US_FOOT_M, 1.0, 0.9) if math.isclose(unit, own, rel_tol=1e-12)), unit)


def systems(kind: PJType) -> Iterator[tuple[int, CRS]]:
    for code in database.get_codes("EPSG", kind, allow_deprecated=True):
        yield int(code), CRS.from_epsg(code)


def projection(crs: CRS) -> Fact | None:
    operation, ellipsoid = crs.coordinate_operation, crs.ellipsoid
    assert operation is not None and ellipsoid is not None
    method = operation.method_name
    values = {param.code: float(param.value) * param.unit_conversion_factor for param in operation.params}
    radius_m = ellipsoid.semi_major_metre
    is_sphere = "Spherical" in method or "Pseudo" in method
    eccentricity_squared = 0.0 if is_sphere else 1 - (ellipsoid.semi_minor_metre / radius_m) ** 2
    parallel_deg = round(math.degrees(values.get(STANDARD_PARALLEL, 0.0)), 9)
    equator_m = values.get(FALSE_NORTHING, 0.0)
    if re.match("Mercator|Popular Visualisation", method):
        return "mercator", (radius_m, eccentricity_squared, parallel_deg, values.get(SCALE, 1.0), equator_m)
    if method.startswith("Equidistant Cylindrical"):
        return "equirectangular", (radius_m, parallel_deg, equator_m)
    if re.search("Equal Earth|Cylindrical Equal Area", method):
        return "distorting", ()
    if method == "Transverse Mercator (South Orientated)":
        return "south_oriented", ()
    return None


def facts() -> Iterator[tuple[int, Fact]]:
    for category, name, base in [("linear", "unit_m", 1.0), ("angular", "unit_deg", math.radians(1))]:
        for unit in database.get_units_map("EPSG", category, allow_deprecated=True).values():
            if unit.conv_factor > 0:
                yield int(unit.code), (name, (exact(unit.conv_factor / base),))
    for code, crs in itertools.chain(systems(PJType.PROJECTED_CRS), systems(PJType.VERTICAL_CRS)):
        axis = crs.axis_info[0]
        if axis.unit_conversion_factor != 1:
            yield code, ("crs_unit_m", (exact(axis.unit_conversion_factor),))
        if axis.direction == "down":
            yield code, ("depth", ())
        if crs.is_projected and (fact := projection(crs)):
            yield code, fact
    for code, crs in itertools.chain(systems(PJType.GEOGRAPHIC_2D_CRS), systems(PJType.GEOGRAPHIC_3D_CRS)):
        yield code, ("geographic", ())
        if (unit_deg := exact(math.degrees(crs.axis_info[0].unit_conversion_factor))) != 1:
            yield code, ("crs_unit_deg", (unit_deg,))


def runs(codes: list[int]) -> Iterator[str]:
    for _, run in itertools.groupby(enumerate(sorted(codes)), lambda pair: pair[1] - pair[0]):
        first, *rest = (code for _, code in run)
        yield f"{first}-{rest[-1]}" if rest else str(first)


def main() -> None:
    codes_of: dict[Fact, list[int]] = defaultdict(list)
    for code, fact in facts():
        codes_of[fact].append(code)
    version = database.get_database_metadata("EPSG.VERSION")
    print(f"# Made by scripts/epsg.py from the EPSG Geodetic Parameter Dataset {version}, owned by IOGP.")
    for (name, numbers), codes in sorted(codes_of.items()):
        print(name, *numbers, ":", *runs(codes))


if __name__ == "__main__":
    main()
