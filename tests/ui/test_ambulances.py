"""Ask an ambulance service's questions, and watch its day."""

from stationplan.words import percent
from tests.helpers import ambulances, fitted_city


def test_a_service_without_hospitals_sees_these_questions_only_if_it_asks(desk):
    desk.load(fitted_city())
    desk.do("New question")
    page = desk.workspace.question_page
    card = page.cards["move-up", "move-up"]
    assert not card.isVisible()

    desk.click(page.all_button)

    assert card.isVisible()


def test_each_question_is_answered_on_every_sheet_and_a_day_is_played(desk):
    desk.load(ambulances())
    tabs = desk.workspace.tabs
    for name in ("process", "shifts", "move-up"):
        if dialog := desk.ask(name, name):
            desk.agree(dialog)
        assert percent(desk.result.objective) in desk.figures
        for sheet in tabs.sheets:
            tabs.turn_to(sheet.title)
            desk.wait()
    assert desk.warnings == []
    assert "3 answers" in desk.workspace.steps.buttons["plan"].accessibleDescription()

    player = desk.do("Play a day")
    begun = player.slider.value()
    desk.bot.waitUntil(lambda: player.slider.value() > begun)
    desk.click(player.play_button)
    pictures = []
    for hour in (9, 15):
        player.slider.setValue(hour * player.slider.pageStep())
        pictures.append(player.scene.grab().toImage())

    assert " 15:00. " in player.status.text()
    assert pictures[0] != pictures[1]
    player.reject()
