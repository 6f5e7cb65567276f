"""A study: a saved, named analysis of the area, or of some of its scenarios."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from pydantic import BaseModel, ConfigDict

from desktop_app.base.values import Json


class StudyResult(BaseModel):
    """What a study found, as plain data.

    `data` is what the command line prints as JSON, and `for_views` whatever else its views need.
    """

    model_config = ConfigDict(defer_build=True, frozen=True, extra="allow")

    message: str
    data: Json = {}
    for_views: Json = {}
    # False for what was found before Stop.
    complete: bool = True
    seconds: float = 0.0
    inputs: str = ""


@dataclass(frozen=True, eq=False)
class Study:
    """`kind` names the plugin that runs it, and `scenarios` those that it looks at."""

    name: str
    kind: str
    options: Json = field(default_factory=dict)
    scenarios: Sequence[str] = ()
    result: StudyResult | None = None
    extra: Json = field(default_factory=dict)

    def __post_init__(self) -> None:
        names = [self.scenarios] if isinstance(self.scenarios, str) else self.scenarios
        object.__setattr__(self, "scenarios", tuple(names))

    def with_options(self, changes: Json) -> Study:
        """Return a copy with these options changed; None restores a default."""
        return replace(self, options=with_changes(self.options, changes))


def with_changes(values: Json, changes: Json) -> Json:
    merged = values | changes
    return {key: value for key, value in merged.items() if value is not None or key not in changes}
