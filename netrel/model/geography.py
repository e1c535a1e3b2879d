"""Distances between nodes that have a position."""

import math

EARTH_RADIUS_KM = 6371.0

Position = tuple[float, float]  # longitude and latitude, in degrees


def great_circle_km(start: Position | None, end: Position | None) -> float | None:
    """By the haversine formula. None if a position is missing, or is not in degrees."""
    if not start or not end or any(abs(lon) > 360 or abs(lat) > 90 for lon, lat in (start, end)):
        return None
    lon1, lat1, lon2, lat2 = map(math.radians, (*start, *end))
    haversine = (
        math.sin((lat2 - lat1) / 2) ** 2 + math.cos(lat1) * math.cos(lat2) * math.sin((lon2 - lon1) / 2) ** 2
    )
    return 2 * EARTH_RADIUS_KM * math.asin(min(1.0, math.sqrt(haversine)))
