"""The last step: choosing the report's sections, with a preview."""

from PySide6.QtCore import Qt

import stationplan as sp
from desktop_app.publish.report import drafting
from tests.helpers import pdf_pages, the_line, timed_city


def test_the_preview_follows_the_choices_which_are_saved_and_undone(desk, tmp_path, monkeypatch):
    project = the_line(existing=[True, False, False, False])
    project = project.with_scenario(
        sp.solve(project, sp.Scenario("Two", "p-median", {"stations": 2}))
    )
    desk.load(project.with_scenario(sp.Scenario("Later", "p-center", {"stations": 2})))
    desk.step("report")
    page = desk.workspace.report_page
    panel = desk.workspace.report_panel
    first = list(page.pages.images)
    assert page.notice.text().endswith("pages. Saving will work out and add Later.")

    with monkeypatch.context() as patch:
        patch.delattr(drafting, "draft_of")
        desk.bot.keyClicks(panel.cover["title"], "Our plan")
        desk.click(panel.add)
        desk.bot.keyClicks(panel.heading, "Foreword")
        desk.bot.keyClicks(panel.text, "By the chief.")
        desk.click(panel.up)
        desk.wait()
    assert page.pages.images[1] != first[1]
    assert panel.sections.item(0).text() == "Foreword"

    panel.sections.setCurrentRow(panel.sections.count() - 1)
    desk.bot.keyClick(panel.sections, Qt.Key.Key_Space)
    desk.bot.wait(5)
    desk.workspace.show_area()
    desk.do("Save the whole report", tmp_path / "report.pdf")
    cover, foreword, *rest = pdf_pages(tmp_path / "report.pdf")
    assert cover.startswith("Our plan")
    assert foreword.startswith("Foreword By the chief.")
    assert "Later" in cover
    assert "Appendix" not in cover + "".join(rest)

    desk.do("Undo")
    desk.do("Undo")
    assert [own.shown for own in desk.project.report.sections] == [None] * 8


def test_a_doubt_is_put_before_saving_and_is_not_printed(desk, tmp_path):
    desk.load(timed_city())
    if dialog := desk.ask("max-cover", "close"):
        desk.agree(dialog)
    desk.answers = ["Settle these first"]

    desk.do("Save the whole report", tmp_path / "report.pdf")

    _, *doubts = desk.asked.pop().split("\n\n")
    assert doubts and not (tmp_path / "report.pdf").exists()

    desk.do("Save the whole report", tmp_path / "report.pdf")

    printed = " ".join(pdf_pages(tmp_path / "report.pdf"))
    assert [doubt for doubt in doubts if doubt in printed] == []
