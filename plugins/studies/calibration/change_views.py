"""What was expected of a change in the fleet, beside what was seen."""

from matplotlib.figure import FigureBase

from stationplan import Column, Table, View, charts
from stationplan.charts import Series
from stationplan.kit import Json
from stationplan.words import sentence

_MOST_DRAWN = 30


def views_of(data: Json) -> list[View]:
    if not data.get("change"):
        return []
    return [
        View("The change", lambda figure, _: draw_change(figure, data)),
        View(
            "Expected and seen", table=lambda _: _table(data, data["change_by_kind"], "Districts")
        ),
        View("Change by district", table=lambda _: _table(data, _by_size(data), "District")),
    ]


def draw_change(figure: FigureBase, data: Json) -> None:
    districts = _by_size(data)[:_MOST_DRAWN]
    districts.sort(key=lambda district: -district["predicted_minutes"])
    series = [
        Series(label, [60 * district[f"{side}_minutes"] for district in districts], style)
        for side, label, style in (
            ("observed", "Seen", charts.observed_dot()),
            ("predicted", "Expected", charts.modelled_dot()),
        )
    ]
    names = [district["name"] for district in districts]
    heading = "The change in the mean response, where most was expected"
    axes = charts.draw_rows(figure, heading, "Change (s)", names, series)
    values = [0, *(value or 0 for side in series for value in side.values)]
    margin = (max(values) - min(values)) / 20 or 1
    axes.set_xlim(min(values) - margin, max(values) + margin)
    axes.axvline(0, color=charts.theme().muted, linewidth=0.8, zorder=0)


def _by_size(data: Json) -> list[Json]:
    return sorted(data["change"], key=lambda district: -abs(district["predicted_minutes"]))


def _table(data: Json, rows: list[Json], title: str) -> Table:
    def column(heading: str, key: str, factor: int, places: int | None = None) -> Column:
        return Column(heading, [round(factor * row[key], places) for row in rows])

    columns = [
        Column(
            title, [sentence(row["name"]) if title == "Districts" else row["name"] for row in rows]
        ),
        Column("Calls", [row["calls"] for row in rows]),
        column("Expected (s)", "predicted_minutes", 60),
        column("Seen (s)", "observed_minutes", 60),
        column("Give or take (s)", "give_or_take", 60),
        column("Expected (points)", "predicted_share", 100, 1),
        column("Seen (points)", "observed_share", 100, 1),
    ]
    net = ", less the drift of untouched districts nearby" * (data["drift_minutes"] is not None)
    note = (
        "Seconds are of the mean response, and points of the share in time. Seen is the change "
        f"since the fitted period{net}."
    )
    return Table(columns, note)
