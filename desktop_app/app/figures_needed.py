"""The few prices, budgets and rates that a question needs, and that only the planner knows."""

from dataclasses import replace

from desktop_app.app.grids.prices import with_prices
from desktop_app.app.grids.settings import GrowthSettings, with_growth_settings
from desktop_app.base.errors import InputError
from desktop_app.base.values import Json
from desktop_app.base.words import listing
from desktop_app.evaluation.forecast import can_forecast
from desktop_app.model.area import Area
from desktop_app.model.costs import Prices
from desktop_app.sdk.form_field import FormField
from desktop_app.sdk.parameters import fields_of
from desktop_app.sdk.plugin_api import Plugin, Question

# What a plan's cost is mostly made of.
USUAL_PRICES = "station", "station_yearly", "sale", "vehicle", "vehicle_yearly", "crew_yearly"


def price_fields(area: Area, names: tuple[str, ...] = USUAL_PRICES) -> dict[str, FormField]:
    """Return those that the project lacks, after the currency."""
    sites = area.sites
    has_rows = any(unit.yearly_cost is not None for unit in area.fleet)
    known = {
        "station": sites.candidates.any() and (sites.numbers("cost")[sites.candidates] >= 0).all(),
        "station_yearly": sites.has("yearly_cost"),
        "sale": sites.has("sale"),
        "vehicle_yearly": has_rows,
        "crew_yearly": has_rows,
    }
    lacking = [name for name in names if getattr(area.prices, name) is None and not known.get(name)]
    lacking = ["currency"] * bool(lacking and not area.prices.currency) + lacking
    return {name: fields_of(Prices)[name] for name in lacking}


def needed_for(area: Area, plugin: Plugin, question: Question) -> dict[str, FormField]:
    fields = {name: fields_of(plugin.parameters)[name] for name in question.asks}
    if "forecast" in question.needs and not can_forecast(area):
        fields["rate"] = replace(fields_of(GrowthSettings)["rate"], required=True)
    return fields | price_fields(area, tuple(question.prices))


def with_figures(area: Area, fields: dict[str, FormField], values: Json) -> tuple[Area, Json]:
    """Return the area with its prices and rate, and the values that are the question's own."""
    if lacking := [
        field.title for name, field in fields.items() if field.required and name not in values
    ]:
        raise InputError(f"Give a value for {listing(lacking)}.")
    prices = {name: value for name, value in values.items() if name in Prices.model_fields}
    growth = {name: value for name, value in values.items() if name == "rate"}
    own = {name: value for name, value in values.items() if name not in prices | growth}
    return with_growth_settings(with_prices(area, prices), growth), own
