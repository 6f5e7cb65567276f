"""The parts of a report, for a plugin's or a study's `blocks`."""

from typing import TYPE_CHECKING

from stationplan._lazy import on_first_use

if TYPE_CHECKING:
    from desktop_app.publish.headlines import three_figures
    from desktop_app.sdk.blocks import Block, Heading, Paragraph, Picture, Points, Rows
else:
    __getattr__, __dir__ = on_first_use(__name__)

__all__ = ["Block", "Heading", "Paragraph", "Picture", "Points", "Rows", "three_figures"]
