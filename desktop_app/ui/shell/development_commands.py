"""Draw a new suburb or a planned road on the map."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date

from PySide6.QtWidgets import QPushButton

from desktop_app.app import developing
from desktop_app.app.grids.settings import GrowthSettings
from desktop_app.base.errors import InputError
from desktop_app.base.values import Json
from desktop_app.model.scenario import free_name
from desktop_app.sdk.parameters import fields_of
from desktop_app.ui.dialogs.form_dialog import FormDialog
from desktop_app.ui.shell.commands import Commands
from desktop_app.ui.shell.workspace import Workspace
from desktop_app.ui.widgets import asking
from desktop_app.ui.widgets.jobs import Jobs


class DevelopmentCommands(Commands):
    """Each click adds a corner, and one on the last or the first corner finishes."""

    def __init__(
        self, workspace: Workspace, jobs: Jobs, tool: Callable[[str, str, str], QPushButton]
    ) -> None:
        super().__init__(workspace, jobs)
        self._canvas = workspace.tabs.canvas
        finish = "and double-click the last"
        self.suburb = tool("building-2", "New suburb", f"at each corner of it, {finish}")
        self.road = tool("route", "New road", f"at its start and each bend, {finish}")

    @property
    def is_drawing(self) -> bool:
        return self.suburb.isChecked() or self.road.isChecked()

    def add_corner(self, x: float, y: float) -> None:
        canvas = self._canvas
        if not canvas.ends_sketch(x, y):
            canvas.sketch.append((round(x, 6), round(y, 6)))
            canvas.update()
            return
        points, is_suburb = list(canvas.sketch), self.suburb.isChecked()
        for tool in (self.suburb, self.road):
            tool.setChecked(False)
        self._describe(points, is_suburb)

    def _describe(self, points: developing.Points, is_suburb: bool) -> None:
        area = self.session.area
        title = "New suburb" if is_suburb else "New road"
        fields = dict(fields_of(developing.SuburbForm if is_suburb else developing.RoadForm))
        if is_suburb and developing.lacks_people(area):
            fields["served"] = replace(
                fields_of(GrowthSettings)["people"],
                name="served",
                title="People served today",
                required=True,
            )

        def take(values: Json) -> None:
            if "served" in fields and "served" not in values:
                raise InputError("Give the People served today. Its calls follow from them.")
            add = developing.with_suburb if is_suburb else developing.with_road
            self.session.change_area(
                f"Add {values.get('name')}", add(self.session.area, points, values)
            )
            self.jobs.say("It counts from its year. To change it, see Developments, under Data.")

        taken = [
            one.name for one in (area.prospects.suburbs if is_suburb else area.prospects.roads)
        ]
        first = {"name": free_name(title, taken), "year": date.today().year + 3}
        reason = "It counts in the forecast, and in any question that is asked of a later year."
        asking.open_once(FormDialog(self.workspace, title, reason, fields, area, take, first))
