"""Where machine code is kept. Asking does not load the compiler."""

import hashlib
import os
from functools import cache
from pathlib import Path

from platformdirs import user_cache_path


def cache_folder() -> Path:
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    return Path(chosen or user_cache_path("Stationplan", False) / "compiled", _sources_digest())


@cache
def _sources_digest() -> str:
    """Numba notices no change to what a loop reads from another file, so this covers them all."""
    sources = b"".join(map(Path.read_bytes, sorted(Path(__file__).parent.rglob("*.py"))))
    return hashlib.sha256(sources).hexdigest()[:16]
