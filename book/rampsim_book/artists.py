"""Read back from Matplotlib what a figure plots, in the units of its axes."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from matplotlib.collections import Collection, QuadMesh
from matplotlib.image import AxesImage
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch, Patch
from matplotlib.text import Annotation


class Series(NamedTuple):
    name: str
    values: np.ndarray
    span: float  # of the axis or colour scale on which they are shown


def panels(figure: Any) -> list[Any]:
    """Insets too, but no colour bars."""
    axes = [each for panel in figure.axes for each in (panel, *panel.child_axes)]
    return [panel for panel in axes if not hasattr(panel, "_colorbar")]


def series(panel: Any) -> Iterator[Series]:
    reversed_axes = [panel.xaxis_inverted(), panel.yaxis_inverted()]
    yield Series("which axes are reversed", np.array(reversed_axes, float), 1)
    kinds = {
        "curve": panel.lines,
        "shape": panel.patches,
        "area or map": [*panel.collections, *panel.images],
        "arrow": [text for text in panel.texts if _points_at_data(text)],
    }
    for kind, artists in kinds.items():
        for number, artist in enumerate(artists, 1):
            if not artist.get_visible():
                continue
            label = str(artist.get_label() or "_")
            name = f"{kind} {number}" + ("" if label[0] == "_" else f" ({label})")
            points = _as_floats(_points(artist)).reshape(-1, 2)
            yield along(panel.xaxis, f"{name}, x", points[:, 0])
            yield along(panel.yaxis, f"{name}, y", points[:, 1])
            if getattr(artist, "get_array", lambda: None)() is not None:
                yield from _colours(name, artist)


def _points_at_data(text: Any) -> bool:
    return (
        isinstance(text, Annotation)
        and text.arrow_patch is not None
        and text.xycoords == "data"
    )


def _points(artist: Any) -> Any:
    match artist:
        case Line2D():
            return artist.get_xydata()
        case Annotation():
            from_data = artist.anncoords == "data"
            ends = [artist.xy, artist.xyann] if from_data else [artist.xy]
            return in_numbers(artist, ends)
        case FancyArrowPatch():  # its outline is measured in pixels
            own = vars(artist)
            return in_numbers(
                artist, own["_posA_posB"] or own["_path_original"].vertices
            )
        case Patch():
            return artist.get_patch_transform().transform(artist.get_path().vertices)
        case AxesImage():
            left, right, bottom, top = artist.get_extent()
            first, last = (top, bottom) if artist.origin == "upper" else (bottom, top)
            return [(left, first), (right, last)]
        case QuadMesh():
            corners = np.asarray(artist.get_coordinates())
            return np.concatenate([corners[0], corners[:, -1]])
        case Collection() if len(np.asarray(artist.get_offsets())) > 1:
            return artist.get_offsets()
        case _:
            paths = [path.vertices for path in artist.get_paths()]
            return np.concatenate([*paths, artist.get_offsets()])


def in_numbers(artist: Any, points: Any) -> list[tuple[float, float]]:
    """A point may be given by a category or a date."""
    return [(artist.convert_xunits(x), artist.convert_yunits(y)) for x, y in points]


def along(axis: Any, name: str, values: np.ndarray) -> Series:
    """On a logarithmic axis, the logarithms."""
    scale = axis.get_transform().transform
    low, high = scale(axis.get_view_interval())
    return Series(name, scale(values), abs(high - low))


def _colours(name: str, artist: Any) -> Iterator[Series]:
    values = _as_floats(artist.get_array())
    if values.ndim == 3:  # red, green and blue, side by side
        yield Series(
            f"{name}, colours", np.hstack(list(np.moveaxis(values, 2, 0))), 1
        )
        return
    low, high = artist.get_clim()
    span = high - low or 1
    yield Series(f"{name}, values", values, span)
    yield Series(f"{name}, colour scale", np.array([low, high], float), span)


def _as_floats(values: Any) -> np.ndarray:
    return np.ma.filled(np.ma.asarray(values, float), np.nan)
