"""What the window shows before an answer is whole, and which questions it offers."""

from tests.helpers import ambulances, timed_city


def offered(desk):
    desk.do("New question")
    return {
        key for (_, key), card in desk.workspace.question_page.cards.items() if card.isVisible()
    }


def test_each_service_is_offered_its_own_questions(desk):
    desk.load(timed_city())
    fire = offered(desk)
    desk.load(ambulances())
    ambulance = offered(desk)

    assert {"new-station", "programme", "crewing"} <= fire
    assert ambulance - fire == {"process", "shifts", "move-up"}
    assert "crewing" not in ambulance and "" not in fire


def test_a_what_if_shows_its_marks_first_and_figures_only_when_they_are_its_own(desk):
    desk.load(timed_city())
    if dialog := desk.ask("max-cover", "new-station"):
        desk.agree(dialog)
    before = desk.figures
    seen = []
    desk.workspace.presenter.presented.connect(seen.append)

    desk.what_if(desk.result.stations[0]["site"], "Close")

    first, last = seen[0], seen[-1]
    assert first.sheets and first.headlines is None and first.shown is None
    assert last.shown.result.stations == desk.result.stations
    assert desk.figures != before
