"""Views and report blocks that are loaded when first shown, so a solve loads no drawing code."""

from collections.abc import Callable, Sequence
from functools import cache
from importlib import import_module
from typing import Any

from desktop_app.sdk.blocks import Block
from desktop_app.sdk.plugin_api import Shown
from desktop_app.sdk.view_api import View


class LaterViews(Sequence[View]):
    def __init__(self, load: Callable[[], Sequence[View]]) -> None:
        self._load = cache(load)

    def __getitem__(self, at: Any) -> Any:
        return self._load()[at]

    def __len__(self) -> int:
        return len(self._load())


def views_in(package: str) -> Sequence[View]:
    return LaterViews(lambda: import_module(f"{package}.views").VIEWS)


def blocks_in(package: str) -> Callable[[Shown], Sequence[Block]]:
    return lambda shown: import_module(f"{package}.views").report_blocks(shown)
