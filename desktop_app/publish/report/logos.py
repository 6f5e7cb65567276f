"""The cover's logo, which the project keeps as a small PNG."""

import base64
import io
import warnings
from pathlib import Path
from typing import BinaryIO

from desktop_app.base import limits
from desktop_app.base.errors import InputError

_LONGEST_SIDE = 900


def read_logo(path: Path) -> str:
    png = _as_png(path)
    if png is None:
        raise InputError(f"{path.name} cannot be read as a picture. Choose a PNG or JPEG file.")
    return base64.b64encode(png).decode()


def logo_in(stored: str) -> bytes:
    if not stored:
        return b""

    try:
        png = _as_png(io.BytesIO(base64.b64decode(stored)))
    except ValueError:
        png = None
    if png is None:
        raise InputError("The report's logo is damaged. Choose it again, or remove it.")
    return png


def _as_png(source: Path | BinaryIO) -> bytes | None:
    from PIL import Image, ImageOps

    buffer = io.BytesIO()
    try:
        with (
            warnings.catch_warnings(action="ignore"),
            Image.open(source, formats=["PNG", "JPEG", "GIF", "BMP", "TIFF", "WEBP"]) as image,
        ):
            pixels = image.width * image.height
            limits.check_count(
                pixels, limits.LOGO_PIXELS, "The logo's pixels", "Use a smaller one."
            )
            upright = ImageOps.exif_transpose(image).convert("RGBA")
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        return None
    upright.thumbnail((_LONGEST_SIDE, _LONGEST_SIDE))
    upright.save(buffer, "png")
    return buffer.getvalue()
