"""Published optima: OR-Library's 40 graphs and two TSPLIB point sets."""

from benchmarks import cases
from benchmarks.harness import row, solved, table


def run() -> None:
    table("Published optima", "cases", "model", "matched and proven", "seconds in all", "slowest")
    if folder := cases.data("orlib-pmed"):
        for plugin in ("p-median", "p-center"):
            right = 0
            seconds = {}
            for case in cases.pmed_optima(folder):
                result = solved(
                    cases.pmed(folder, case["instance"]), plugin, stations=int(case["p"])
                )
                known = int(case[f"{plugin.replace('-', '_')}_optimum"])
                right += result.status == "optimal" and result.objective == known
                seconds[case["instance"]] = result.seconds
            slowest = max(seconds, key=seconds.__getitem__)
            row(
                "pmed1 to pmed40",
                plugin,
                f"{right} of {len(seconds)}",
                f"{sum(seconds.values()):.1f}",
                f"{slowest}, {seconds[slowest]:.1f} s",
            )
    if folder := cases.data("tsplib-pcenter"):
        for name, known in (("u1060", 2273), ("rl1323", 3077)):
            result = solved(cases.tsplib(folder, name), "p-center", stations=10)
            row(
                name,
                "p-center",
                f"{int(result.status == 'optimal' and result.objective == known)} of 1",
                f"{result.seconds:.1f}",
                "",
            )
