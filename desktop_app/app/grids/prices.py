"""The planner's prices, as a table."""

from collections.abc import Mapping
from dataclasses import replace

from desktop_app.app.grids.grid import Grid, Typed
from desktop_app.base.errors import InputError
from desktop_app.base.values import Json
from desktop_app.base.words import currency_in
from desktop_app.model.area import Area
from desktop_app.model.costs import Prices
from desktop_app.model.study import with_changes
from desktop_app.sdk.parameters import checked, field_named, fields_of


class PricesGrid(Grid):
    key = "costs"
    title = "Costs"
    hint = (
        "Your own prices, such as 2.5m or 80,000. Leave blank what you do not know. A site's own "
        "cost, yearly_cost and sale, and a yearly cost in Fleet, go before these."
    )
    headers = ("What", "Amount")

    def __init__(self, area: Area) -> None:
        super().__init__(area)
        self._fields = list(fields_of(Prices).values())
        self.names = [str(at) for at, _ in enumerate(self._fields, 1)]

    def text(self, row: int, column: int) -> str:
        field = self._fields[row]
        return field.format(getattr(self.area.prices, field.name)) if column else field.title

    def _edited(self, cells: Typed) -> Area:
        values = {}
        for (row, column), text in cells.items():
            field = self._fields[row]
            if column:
                values[field.name] = text
            elif text != field.title:
                raise InputError("The prices' names are fixed. Type under Amount.")
        return with_typed_prices(self.area, values)


def with_prices(area: Area, values: Json) -> Area:
    """None clears a price."""
    known = area.prices.model_dump(include=set(Prices.model_fields), exclude_defaults=True)
    prices = checked(Prices, with_changes(known, values), area)
    return replace(area, prices=prices.model_copy(update=area.prices.model_extra))


def with_typed_prices(area: Area, texts: Mapping[str, str]) -> Area:
    """A sign in an amount gives the currency, and must agree with any that is known."""
    fields = fields_of(Prices)
    values = {name: field_named(fields, name).parse(text) for name, text in texts.items()}
    currency = values.get("currency", area.prices.currency)
    for name, text in texts.items():
        if fields[name].unit == "money":
            currency = currency_in(text, currency or "", f"{fields[name].title} ({name}): ")
            values["currency"] = currency
    return with_prices(area, values)
