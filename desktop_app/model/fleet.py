"""Today's vehicles: where they stand, of which type they are, and when they are on duty."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

MOST_AT_A_SITE = 1000


class Crew(BaseModel):
    """Like vehicles at one site. `hours` is as in 8-20, and `weekdays` as in mon-fri."""

    model_config = ConfigDict(frozen=True, extra="allow")

    site: Annotated[str, Field(min_length=1)]
    vehicles: Annotated[int, Field(ge=0, le=MOST_AT_A_SITE)] = 1
    type: str = ""
    hours: str = ""
    weekdays: str = ""


def crews_of_types(crews: Sequence[Crew], types: Sequence[str]) -> list[Crew]:
    """A crew with no type suits any, and with no `types` every crew does."""
    wanted = {"", *(own.casefold() for own in types)}
    return [own for own in crews if not types or own.type.casefold() in wanted]
