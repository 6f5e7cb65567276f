"""Keep slow work on an area for the next what-if."""

from collections.abc import Hashable

from desktop_app.base.memo import Memo
from desktop_app.engine.reads import digest_read
from desktop_app.model.area import Area

__all__ = ["Memo", "contents_of"]


def contents_of(area: Area) -> Hashable:
    """Return a key that changes when anything in the area does."""
    return digest_read(area, None), area.closed, area.calibration and area.calibration.digest
