"""Enter each paper's example by hand, solve, save, reopen and print it."""

import numpy as np
import pytest

from desktop_app.app.grids.travel import AccessGrid, TravelGrid
from tests.helpers import example, pdf_pages


def as_pasted(grid):
    rows = [
        [name, *(grid.text(row, at) for at in range(len(grid.headers)))]
        for row, name in enumerate(grid.names)
    ]
    return "\n".join("\t".join(row) for row in [["", *grid.headers], *rows])


def enter_cover(desk):
    desk.paste("travel", as_pasted(TravelGrid(example("fuzzy-cover").area)))
    desk.add_scenario("fuzzy-cover", standard=5)


def enter_rings(desk):
    desk.choose("grid", "rings")
    for row, length in enumerate([22, 22, 22, 16]):
        desk.type_cell(row, 1, str(length))
    desk.paste("access", as_pasted(AccessGrid(example("ring-roads").area)))
    desk.add_scenario("ring-center", threshold=8)


def enter_fleet(desk):
    desk.paste("zones", "Z1\t9\t11\t1\nZ2\t3\t2\t1\nZ3\t9\t9\t2\nZ4\t6\t1\t3\nZ5\t9\t6\t2\n")
    desk.paste("sites", "S1\t9\t11\nS2\t3\t2\nS3\t9\t9\nS4\t6\t1\nS5\t9\t6\n")
    desk.bot.keyClicks(desk.workspace.area_panel.form.inputs["travel"], "r")
    desk.add_scenario(
        "batch-fleet", urgent=5, ordinary=15, fleet=8, cap=3, service_rate=5, batch="0.7, 0.2, 0.1"
    )


@pytest.mark.parametrize(
    ("enter", "objective", "sentence"),
    [
        (enter_cover, 2, "Two stations reach all six zones within 5 min."),
        (enter_rings, 6, "Two centers reach all five zones within 6 min."),
        (enter_fleet, 7.369660, "Eight vehicles at three stations answer 81.9%"),
    ],
)
def test_enter_solve_save_reopen_and_print(desk, tmp_path, enter, objective, sentence):
    desk.click(desk.window.start_page.buttons["New empty project"])
    enter(desk)
    desk.solve()
    desk.do("Save", tmp_path / "mine")
    desk.do("New")
    desk.do("Open", tmp_path / "mine.json")
    assert desk.result.objective == pytest.approx(objective)
    assert sentence in desk.summary
    assert "Proven optimal." in desk.summary
    tabs = desk.workspace.tabs
    tabs.working.setChecked(True)
    assert any(sheet.working for sheet in tabs.sheets)
    for sheet in tabs.sheets:
        tabs.turn_to(sheet.title)
        if sheet.table:
            assert tabs.view.isVisible()
            assert tabs.view.model().rowCount() == len(sheet.table()) > 0
        else:
            desk.wait()
            # A picture that fails is replaced by a notice, which has no axes.
            assert tabs.canvas.figure.axes
            image = tabs.canvas.grab().toImage()
            pixels = np.reshape(image.constBits(), (image.height(), image.width(), 4))
            assert (pixels[..., :3] < 200).any(axis=2).mean() > 0.002
        desk.do("Export this view", tmp_path / "view.pdf")
        (page,) = pdf_pages(tmp_path / "view.pdf")
        assert sheet.title in page
        assert sentence in page
