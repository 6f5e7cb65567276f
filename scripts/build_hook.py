"""Nest the repository's top-level folders under `stationplan/_lib` in the wheel.

Their names are common ones, so at the top level a user's own `solvers.py` would hide them.
"""

import re
import shutil
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

# Each folder, and its place in the wheel's one package.
PLACES = {
    "stationplan": ".",
    "desktop_app": "_lib/desktop_app",
    "plugins": "_lib/plugins",
    "solvers": "_lib/solvers",
    "assets": "_lib/assets",
    "docs": "_lib/docs",
}
_FROM_OURS = re.compile(rb"^(\s*from )(desktop_app|plugins|solvers)\b", re.MULTILINE)
_IMPORT_OURS = re.compile(rb"^\s*import (desktop_app|plugins|solvers)\b", re.MULTILINE)


def nest(root: Path, package: Path) -> None:
    """Copy the folders into the package, and point their imports there. Line numbers stay."""
    for folder, place in PLACES.items():
        shutil.copytree(
            root / folder, package / place, ignore=shutil.ignore_patterns("__pycache__")
        )
    for module in package.rglob("*.py"):
        source = module.read_bytes()
        if _IMPORT_OURS.search(source):
            raise ValueError(f"{module.name}: write imports of our packages as `from … import …`.")
        module.write_bytes(_FROM_OURS.sub(rb"\1stationplan._lib.\2", source))
    (package / "_lib" / "__init__.py").write_text('"""Private: any release may change it."""\n')


class NestingHook(BuildHookInterface):  # type: ignore[misc]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._scratch = tempfile.TemporaryDirectory()
        if version != "editable":
            package = Path(self._scratch.name, "stationplan")
            nest(Path(self.root), package)
            build_data["force_include"][str(package)] = "stationplan"

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._scratch.cleanup()
