"""A plugin's views and report, from its package's module `views`, loaded when first shown."""

from collections.abc import Callable, Sequence
from importlib import import_module

from desktop_app.sdk.blocks import Block
from desktop_app.sdk.plugin_api import Shown
from desktop_app.sdk.view_api import View


def views_in(package: str) -> Callable[[], Sequence[View]]:
    return lambda: import_module(f"{package}.views").VIEWS


def blocks_in(package: str) -> Callable[[Shown], Sequence[Block]]:
    return lambda shown: import_module(f"{package}.views").report_blocks(shown)
