"""Print, preview, export and copy what is on screen."""

from collections.abc import Callable, Sequence
from functools import cache, partial

from matplotlib.figure import Figure
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPageLayout, QPageSize, QPainter
from PySide6.QtPrintSupport import QPrintDialog, QPrinter, QPrintPreviewDialog
from PySide6.QtWidgets import QApplication, QWidget

from desktop_app.base.errors import InputError
from desktop_app.drawing.map_options import MapOptions
from desktop_app.drawing.theme import LIGHT
from desktop_app.publish import report
from desktop_app.publish.sheets import Sheet
from desktop_app.publish.table_files import csv_text
from desktop_app.ui.printing.painter import paint_figure
from desktop_app.ui.widgets.asking import paper, print_look
from desktop_app.ui.widgets.pictures import Order, drawn
from desktop_app.ui.widgets.tasks import awaited

Pages = Callable[[str], Sequence[Figure]]


def print_pages(parent: QWidget, pages: Pages, preview: bool = False) -> None:
    """`pages` lays the document out for a paper size."""
    pages = cache(pages)
    printer = QPrinter(QPrinter.PrinterMode.HighResolution)
    printer.setDocName(parent.window().windowTitle().replace("[*]", ""))
    printer.setPageSize(QPageSize(getattr(QPageSize.PageSizeId, paper())))
    wide, high = awaited(partial(pages, paper()))[0].bbox.size
    printer.setPageOrientation(
        QPageLayout.Orientation.Landscape if wide > high else QPageLayout.Orientation.Portrait
    )

    def paint(target: QPrinter) -> None:
        letter = target.pageLayout().pageSize().id() == QPageSize.PageSizeId.Letter
        send(target, pages("Letter" if letter else "A4"))

    if preview:
        dialog = QPrintPreviewDialog(printer, parent)
        dialog.resize(parent.window().size() * 0.9)
        dialog.paintRequested.connect(paint)
        dialog.exec()
    elif QPrintDialog(printer, parent).exec():
        paint(printer)


def send(printer: QPrinter, figures: Sequence[Figure]) -> None:
    """Print the pages, honouring the range, the order and the copies."""
    ranges = printer.pageRanges()
    wanted = [
        figure for at, figure in enumerate(figures, 1) if ranges.isEmpty() or ranges.contains(at)
    ]
    wanted = wanted[::-1] if printer.pageOrder() == QPrinter.PageOrder.LastPageFirst else wanted
    copies = 1 if printer.supportsMultipleCopies() else printer.copyCount()
    wanted = (
        wanted * copies if printer.collateCopies() else [f for f in wanted for _ in range(copies)]
    )
    printer.setFullPage(True)
    painter = QPainter()
    if not painter.begin(printer):
        raise InputError("The printer or its file cannot be opened. Choose another.")
    try:
        for at, figure in enumerate(wanted):
            if at:
                printer.newPage()
            paint_figure(
                painter, figure, QRectF(printer.pageLayout().fullRectPixels(printer.resolution()))
            )
    finally:
        painter.end()


def print_sheet(parent: QWidget, sheet: Sheet, project: str, preview: bool = False) -> None:
    print_pages(
        parent, lambda size: report.sheet_pages(sheet, project, size, look=print_look()), preview
    )


def copy_sheet(sheet: Sheet) -> str:
    if sheet.table:
        table = sheet.table
        QApplication.clipboard().setText(awaited(lambda: csv_text(table(), "\t")))
    elif sheet.draw:
        order = Order(sheet.draw, LIGHT, (1800, 1200), 200, {}, MapOptions())
        QApplication.clipboard().setImage(awaited(lambda: drawn(order)).image)
    return f"Copied {sheet.title}."
