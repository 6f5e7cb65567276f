"""The site of each station or call sign in the kept calls, as a table."""

from dataclasses import replace

from desktop_app.app.grids.grid import Grid, Typed
from desktop_app.base.errors import InputError
from desktop_app.base.words import choose_from
from desktop_app.model.area import Area
from desktop_app.model.call_log import CallLog
from desktop_app.model.selection import site_ids


class MatchesGrid(Grid):
    key = "matches"
    title = "Station matches"
    hint = "Type a site's name or id to correct a match. Leave it blank for none."

    def __init__(self, area: Area) -> None:
        super().__init__(area)
        self.headers = ["Site"]
        self._log = area.call_log or CallLog({})
        self._sites = self._log.stations
        self._labels = dict(zip(area.sites.ids, area.sites.labels))
        self.names = self._log.logged_stations

    @staticmethod
    def applies(area: Area) -> bool:
        return bool(area.call_log and area.call_log.logged_stations)

    def text(self, row: int, column: int) -> str:
        return self._labels.get(self._sites.get(self.names[row], ""), "")

    def _edited(self, cells: Typed) -> Area:
        ids = site_ids(self.area)
        corrected = dict(self._log.corrected)
        for (row, _), text in cells.items():
            if text and text not in ids:
                hint = choose_from(text, list(ids))
                raise InputError(f'{self.names[row]}: there is no site "{text}". {hint}')
            corrected[self.names[row]] = ids.get(text, "")
        return replace(self.area, call_log=CallLog(self._log.stored | {"corrected": corrected}))
