"""The few lines of an answer, after its three figures and its orders."""

from desktop_app.engine.trust import trust_line
from desktop_app.model.scenario import proof_label
from desktop_app.publish.changes import orders_of
from desktop_app.publish.losses import Losses, harm_limit_words
from desktop_app.publish.origins import lesson_of, problem_words
from desktop_app.publish.robustness import ties_words, too_small_words
from desktop_app.publish.verdict_words import remark_of
from desktop_app.sdk.plugin_api import Plugin, Shown


def brief_of(plugin: Plugin, shown: Shown) -> list[str]:
    result, performance = shown.result, shown.performance
    losses = Losses.of(shown)
    if lesson_of(plugin, shown):
        lines = [problem_words(plugin, shown), result.message, losses.words if losses else ""]
        return [*filter(None, lines), f"{proof_label(result)}."]
    proof = f"{proof_label(result)}."
    if shown.has_own_objective and result.status == "optimal":
        proof = "Proven only on a simpler model."
    today = performance and performance.today
    is_as_today = performance and today and performance.plan.figures == today.figures
    lines = [
        f"{losses.words} {''.join(losses.equity_words.partition('.')[:2])}"
        if losses and (orders_of(shown) or shown.when_open) and not is_as_today
        else "",
        harm_limit_words(shown),
        too_small_words(shown) or ties_words(shown),
        remark_of(shown),
        " ".join(performance.alarms) if performance else "",
        performance.cost_words if performance else "",
        f"{trust_line(shown)} {proof}",
    ]
    return [line.strip() for line in lines if line]
