"""What a report is made of. Plugins and studies supply these; all their text is plain."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from desktop_app.model.service import CALLS_AN_HOUR, Measure
from desktop_app.sdk.view_api import Table

if TYPE_CHECKING:
    from matplotlib.figure import FigureBase


@dataclass(frozen=True)
class Heading:
    """It states a finding. A section's first stands in the contents."""

    text: str


@dataclass(frozen=True)
class Paragraph:
    text: str
    small: bool = False


@dataclass(frozen=True)
class Points:
    lines: Sequence[str]
    numbered: bool = False


@dataclass(frozen=True)
class Picture:
    """`share` is of a page's height. One that `fills` is as large as its page allows.

    `view` is the key of the view that it stands for, which the appendix then leaves out.
    """

    draw: Callable[[FigureBase], object]
    share: float = 0.41
    fills: bool = False
    view: str = ""


@dataclass(frozen=True)
class Rows:
    """A table. `view` is as in a Picture."""

    table: Table
    title: str = ""
    view: str = ""


@dataclass(frozen=True)
class Headlines:
    """The large figures that an answer leads with, each against the one of its key in `before`.

    `note` says whether they are observed or modelled. Unless `judged`, no change is good or bad.
    """

    figures: Sequence[Measure]
    note: str
    before: Sequence[Measure] = ()
    judged: bool = True

    def earlier(self, figure: Measure) -> Measure | None:
        return next((measure for measure in self.before if measure.key == figure.key), None)

    def verdict(self, figure: Measure) -> int:
        """Return 1 for a change for the better, -1 for the worse, and 0 for neither."""
        was = self.earlier(figure)
        if not (self.judged and was and figure.unit and figure.differs_from(was)):
            return 0
        assert figure.value is not None and was.value is not None
        return 1 if (figure.value > was.value) == (figure.unit in ("%", CALLS_AN_HOUR)) else -1


Block = Heading | Paragraph | Points | Headlines | Picture | Rows
