"""Print, preview and copy. The printer gets the very pages of the PDF."""

from collections.abc import Callable
from functools import cache, partial

from PySide6.QtCore import QRectF, QSizeF, Qt
from PySide6.QtGui import QImage, QPageLayout, QPageSize, QPaintEngine, QPainter
from PySide6.QtPrintSupport import QPrintDialog, QPrinter, QPrintPreviewDialog
from PySide6.QtWidgets import QApplication, QWidget

from desktop_app.base.errors import InputError
from desktop_app.drawing.map_options import MapOptions
from desktop_app.drawing.theme import LIGHT
from desktop_app.publish.sheet_files import sheet_pdf
from desktop_app.publish.sheets import Sheet
from desktop_app.publish.table_files import csv_text
from desktop_app.publish.typesetting.rasters import page_image, page_sizes
from desktop_app.ui.widgets.asking import paper, print_look
from desktop_app.ui.widgets.pictures import RenderRequest, drawn
from desktop_app.ui.widgets.tasks import awaited

_PRINTED_DOTS = 300
_SHOWN_DOTS = 110


def print_pages(
    parent: QWidget, pdf_on: Callable[[str], bytes], size: str, preview: bool = False
) -> None:
    """`pdf_on` lays the document out for a paper size, which starts as `size`."""
    pdf_on = cache(pdf_on)
    printer = QPrinter(QPrinter.PrinterMode.HighResolution)
    printer.setDocName(parent.window().windowTitle().replace("[*]", ""))
    printer.setPageSize(QPageSize(getattr(QPageSize.PageSizeId, size)))
    wide, high = page_sizes(awaited(partial(pdf_on, size)))[0]
    printer.setPageOrientation(
        QPageLayout.Orientation.Landscape if wide > high else QPageLayout.Orientation.Portrait
    )

    def paint(target: QPrinter) -> None:
        letter = target.pageLayout().pageSize().id() == QPageSize.PageSizeId.Letter
        send(target, awaited(partial(pdf_on, "Letter" if letter else "A4")))

    if preview:
        dialog = QPrintPreviewDialog(printer, parent)
        dialog.resize(parent.window().size() * 0.9)
        dialog.paintRequested.connect(paint)
        dialog.exec()
    elif QPrintDialog(printer, parent).exec():
        paint(printer)


def send(printer: QPrinter, pdf: bytes) -> None:
    """Print the pages, honouring the range, the order and the copies."""
    ranges = printer.pageRanges()
    every = range(len(page_sizes(pdf)))
    wanted = [at for at in every if ranges.isEmpty() or ranges.contains(at + 1)]
    wanted = wanted[::-1] if printer.pageOrder() == QPrinter.PageOrder.LastPageFirst else wanted
    copies = 1 if printer.supportsMultipleCopies() else printer.copyCount()
    wanted = (
        wanted * copies if printer.collateCopies() else [at for at in wanted for _ in range(copies)]
    )

    printer.setFullPage(True)
    painter = QPainter()
    if not painter.begin(printer):
        raise InputError("The printer or its file cannot be opened. Choose another.")

    try:
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        # The preview's own Print button comes here again, with the real engine.
        is_preview = painter.paintEngine().type() == QPaintEngine.Type.Picture
        whole = QRectF(printer.pageLayout().fullRectPixels(printer.resolution()))
        for place, at in enumerate(wanted):
            if place:
                printer.newPage()
            image = page_picture(pdf, at, _SHOWN_DOTS if is_preview else _PRINTED_DOTS)
            room = QRectF(whole)
            room.setSize(
                QSizeF(image.size()).scaled(whole.size(), Qt.AspectRatioMode.KeepAspectRatio)
            )
            room.moveCenter(whole.center())
            painter.drawImage(room, image)
    finally:
        painter.end()


def page_picture(pdf: bytes, at: int, dots_an_inch: float) -> QImage:
    image = page_image(pdf, at, dots_an_inch)
    pixels = image.tobytes()
    return QImage(
        pixels, image.width, image.height, 3 * image.width, QImage.Format.Format_RGB888
    ).copy()


def print_sheet(parent: QWidget, sheet: Sheet, project: str, preview: bool = False) -> None:
    print_pages(parent, partial(sheet_pdf, sheet, project, look=print_look()), paper(), preview)


def copy_sheet(sheet: Sheet) -> str:
    if sheet.table:
        table = sheet.table
        QApplication.clipboard().setText(awaited(lambda: csv_text(table(), "\t")))
    elif sheet.draw:
        order = RenderRequest(sheet.draw, LIGHT, (1800, 1200), 200, {}, MapOptions())
        QApplication.clipboard().setImage(awaited(lambda: drawn(order)).image)
    return f"Copied {sheet.title}."
