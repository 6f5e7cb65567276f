"""The parts of a report, for a plugin's or a study's `blocks`."""

from desktop_app.publish.headlines import three_figures
from desktop_app.sdk.blocks import Block, Heading, Paragraph, Picture, Points, Rows

__all__ = ["Block", "Heading", "Paragraph", "Picture", "Points", "Rows", "three_figures"]
