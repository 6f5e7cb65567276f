"""What the planner chose for the report. It is saved, so that the next one needs no choosing."""

from __future__ import annotations

from typing import Literal

from pydantic import BaseModel, ConfigDict

Paper = Literal["A4", "Letter"]

PLAN = "plan:"
STUDY = "study:"
TEXT = "text:"


class SectionChoice(BaseModel):
    """`text` is the planner's own. It follows the heading, which `heading` replaces."""

    model_config = ConfigDict(defer_build=True, frozen=True, extra="allow")

    key: str
    # None leaves it to the report.
    shown: bool | None = None
    heading: str = ""
    text: str = ""
    # Whether a plan whose pages are not shown still counts among the options.
    compared: bool = True


class ReportChoices(BaseModel):
    """A blank `date` is the day of writing. `logo` is a PNG in base64."""

    model_config = ConfigDict(defer_build=True, frozen=True, extra="allow")

    title: str = ""
    service: str = ""
    author: str = ""
    date: str = ""
    logo: str = ""
    # The name of a scenario.
    recommended: str = ""
    paper: Paper | None = None
    black_and_white: bool = False
    sections: tuple[SectionChoice, ...] = ()

    def changed(self, **fields: object) -> ReportChoices:
        return self.model_copy(update=fields)

    def following(self, prefix: str, old_name: str, new_name: str) -> ReportChoices:
        """Return the choices after a scenario or a study is renamed."""
        if old_name == new_name:
            return self

        old_key = prefix + old_name
        new_key = prefix + new_name
        sections = tuple(
            section.model_copy(update={"key": new_key}) if section.key == old_key else section
            for section in self.sections
            if section.key != new_key
        )
        is_recommended = prefix == PLAN and self.recommended == old_name
        return self.changed(
            sections=sections, recommended=new_name if is_recommended else self.recommended
        )
