"""A paper's model on a problem from a class, which has no calls and no real ground."""

from desktop_app.sdk.plugin_api import Origin, Plugin, Shown
from desktop_app.sdk.view_api import Column, Table, View


def lesson_of(plugin: Plugin, shown: Shown) -> Origin | None:
    return plugin.origin if shown.area.is_abstract and not shown.setup else None


def problem_words(plugin: Plugin, shown: Shown) -> str:
    origin = lesson_of(plugin, shown)
    return origin.problem(shown.area, shown.parameters) if origin else ""


def model_table(origin: Origin) -> Table:
    parts, statements = zip(*origin.model)
    return Table(
        [Column("Part", parts), Column("Statement", statements)], f"After {origin.citation}"
    )


def origin_views(plugin: Plugin, shown: Shown) -> list[View]:
    origin = lesson_of(plugin, shown)
    return [View("The model", table=lambda _: model_table(origin), minor=True)] if origin else []
