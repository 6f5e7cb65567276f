"""The pages of a PDF as pixels: for the preview, the printer and Word."""

import threading
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from PIL.Image import Image

# PDFium serves one thread at a time.
_one_at_a_time = threading.Lock()


def page_sizes(pdf: bytes) -> list[tuple[float, float]]:
    """Return each page's width and height in points."""
    import pypdfium2

    with _one_at_a_time, pypdfium2.PdfDocument(pdf) as pages:
        return [pages.get_page_size(at) for at in range(len(pages))]


def page_image(pdf: bytes, at: int, dots_an_inch: float) -> "Image":
    import pypdfium2

    with _one_at_a_time, pypdfium2.PdfDocument(pdf) as pages:
        bitmap = pages[at].render(scale=dots_an_inch / 72)
        image: Image = bitmap.to_pil().convert("RGB")
        bitmap.close()
    return image


def bookmarks(pdf: bytes) -> list[int]:
    """Return the page on which each chapter starts, counted from 0."""
    import pypdfium2

    with _one_at_a_time, pypdfium2.PdfDocument(pdf) as pages:
        return [mark.get_dest().get_index() for mark in pages.get_toc() if mark.level == 0]
