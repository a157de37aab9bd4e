"""What a sweep has found so far. A case that gives up service is never counted among the savings."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from dashboard import wording
from dashboard.display import units
from dashboard.findings import verdict_wording as words
from dashboard.findings.charts import studies as study_charts
from dashboard.findings.finding import Card, Chart, Finding, Table
from dashboard.findings.studies import ROWS_SHOWN, SUBJECTS, failures, nothing_yet
from dashboard.map.scene import Scene
from engine.analysis.trip import PATH_NAMES
from engine.analysis.verdict import Direction, Measure, Result, Shortfall, judge
from engine.studies.rows import PLAN_NAMES, result_in
from engine.studies.study import Row, Study
from engine.wording import counted, duration

FIGURES = {
    "co2_g": "CO₂",
    "duration_s": "Time",
    "distance_m": "Distance",
    "saved": "CO₂ saved",
    "late_stops": "Late stops",
}
_RESULTS = {"trip": PATH_NAMES, "fleet": PLAN_NAMES}


@dataclass(frozen=True)
class _Axis:
    """How a figure is named in a sentence, labelled on an axis, scaled to that, and written."""

    noun: str
    unit: str
    per_unit: float
    write: Callable[[float], str]


@dataclass(frozen=True)
class _Curves:
    """One subject's figure in each case, by the name of the path or plan. `lead` is the one that is summed up."""

    title: str
    lines: dict[str, pd.Series]
    lead: str
    results: list[Result | None]

    @property
    def undone(self) -> list[str]:
        """What the leading result leaves undone in each case."""
        return [words.briefly(result.shortfalls) if result else "" for result in self.results]


def finding(study: Study, rows: Sequence[Row], figure: str, setting_names: Mapping[str, str]) -> Finding:
    """`figure` is one of FIGURES, and `setting_names` are the plain names of the paths that may be varied."""
    failed = failures(study, rows)
    good = [row for row in rows if "error" not in row]
    if not good:
        return nothing_yet(study, rows, Scene(hidden=True))

    paths = list(study.cases[0].labels)
    names = [setting_names.get(path, path) for path in paths]
    table = pd.DataFrame(good).fillna(dict.fromkeys(paths, "null")).set_index(paths)
    found = {subject: curves for subject in SUBJECTS if (curves := _curves(table, good, subject, figure))}
    if not found:
        figure = "slowed_km"
        found = {"": _Curves("Road slowed at the peak", {"first": table[figure]}, "first", [None] * len(good))}
    axis = _axis(figure)

    # A subject that loses service leads, and then one whose figure moves at all.
    def interest(subject: str) -> tuple[bool, bool, bool]:
        curves = found[subject]
        return any(curves.undone), curves.lines[curves.lead].round(6).nunique() > 1, subject == "fleet"

    subject = max(found, key=interest)
    errors = [row["error"] for row in rows if "error" in row]
    no_result = f"In {len(errors)} of {counted(len(rows), 'case')} there is no result." if errors else ""
    return Finding(
        words.sentences(no_result, _headline(subject, found[subject], figure, axis)),
        Scene(hidden=True),
        [_card(curves, figure, axis) for curves in found.values()],
        lambda: [_cases(found, names, axis), *failed],
        [_chart(curves, names, axis) for curves in found.values()],
        note=f"The first reason: {errors[0]}" if errors else "",
    )


def _axis(figure: str) -> _Axis:
    unit = units()
    return {
        "co2_g": _Axis("CO₂", "kg CO₂", 1000, wording.mass),
        "duration_s": _Axis("time", "Minutes", 60, duration),
        "distance_m": _Axis("distance", unit.long, unit.long_m, wording.distance),
        "saved": _Axis("CO₂ saved", "% saved", 0.01, lambda share: wording.signed(share, wording.percent)),
        "late_stops": _Axis("number of late stops", "Late stops", 1, "{:g}".format),
        "slowed_km": _Axis(
            "road slowed", f"{unit.long} slowed", unit.long_m / 1000, lambda km: wording.distance(1000 * km)
        ),
    }[figure]


def _curves(table: pd.DataFrame, rows: Sequence[Row], subject: str, figure: str) -> _Curves | None:
    first, *_, last = _RESULTS[subject]
    if figure == "saved" and f"{last}_co2_g" in table:
        lines = {last: pd.Series([_saved(row, first, last) for row in rows], table.index, float)}
    else:
        lines = {name: table[f"{name}_{figure}"] for name in _RESULTS[subject] if f"{name}_{figure}" in table}
    if not lines:
        return None
    lead = first if figure == "late_stops" else last
    return _Curves(SUBJECTS[subject], lines, lead, [result_in(row, lead) for row in rows])


def _saved(row: Row, baseline: str, name: str) -> float | None:
    before = result_in(row, baseline)
    after = result_in(row, name)
    if not (before and after):
        return None
    verdict = judge(before, after, [Measure.CO2])
    return verdict.changes[Measure.CO2].share_saved if verdict.totals_compare else None


def _gravest_first(result: Result) -> list[float]:
    """A result's shortfalls, as a key that sorts better service first."""
    return [result.shortfalls.get(kind, 0) for kind in Shortfall]


def _like_for_like(curves: _Curves, figure: str) -> list[int]:
    """The cases whose totals may be set side by side: those that do as much of the job as the best of them."""
    known = [index for index, value in enumerate(curves.lines[curves.lead]) if pd.notna(value)]
    results = {index: result for index in known if (result := curves.results[index])}
    if not results:
        return known
    if figure == "late_stops":
        # Lateness is what is being counted, but a stop that is left out cannot be late.
        fewest = min(result.shortfalls[Shortfall.UNSERVED] for result in results.values())
        return [index for index, result in results.items() if result.shortfalls[Shortfall.UNSERVED] == fewest]
    best = min(results.values(), key=_gravest_first)
    return [index for index, result in results.items() if judge(best, result, [Measure.CO2]).totals_compare]


def _span(curves: _Curves, cases: list[int], axis: _Axis) -> tuple[str, str]:
    values = curves.lines[curves.lead].iloc[cases]
    return (axis.write(values.min()), axis.write(values.max())) if cases else ("—", "—")


def _within_noise(curves: _Curves, cases: list[int], figure: str) -> bool:
    results = [result for index in cases if (result := curves.results[index])]
    if not results or figure not in set(Measure):
        return False
    measure = Measure(figure)
    results.sort(key=lambda result: result.figures[measure].value)
    return judge(results[0], results[-1], [measure]).changes[measure].direction is Direction.SAME


def _headline(subject: str, curves: _Curves, figure: str, axis: _Axis) -> str:
    cases = _like_for_like(curves, figure)
    total = len(curves.results)
    if not cases:
        return f"In none of {counted(total, 'case')} do the two do the same work, so no saving can be given."
    least, most = _span(curves, cases, axis)
    change = f"ranges from {least} to {most}"
    if least == most:
        change = f"stays at {least}" if len(cases) > 1 else f"is {least}"
    elif _within_noise(curves, cases, figure):
        change = f"stays about the same, at {least} to {most}"
    statement = f"{_whose(subject, curves)} {axis.noun} {change}"
    undone = _undone_throughout(curves, cases, figure)
    if len(cases) == total:
        over = f"Over {total:,} cases" if total > 1 else "In 1 case"
        return words.sentences(f"{over}, {statement}.", f"Left undone in each: {undone}." if undone else "")
    rest = "the other" if len(cases) == 1 else f"the other {len(cases)}"
    caveat = f"Even there: {undone}." if undone else ""
    return words.sentences(_other_service(curves, cases), f"In {rest}, {statement}.", caveat)


def _whose(subject: str, curves: _Curves) -> str:
    if curves.lead == "fixed":
        return "the fixed plan’s"
    return {"": "the", "trip": "the greenest route’s", "fleet": "the fleet’s"}[subject]


def _undone_throughout(curves: _Curves, cases: list[int], figure: str) -> str:
    """What even the comparable cases leave undone. Lateness that varies is the figure itself, and is not repeated."""
    undone = curves.undone
    varies = len({undone[index] for index in cases}) > 1
    return "" if varies and figure == "late_stops" else undone[cases[0]]


def _other_service(curves: _Curves, cases: list[int]) -> str:
    """How many cases are not among the comparable ones, and how far the worst of them falls short."""
    total = len(curves.results)
    others = [result for index, result in enumerate(curves.results) if result and index not in cases]
    undone = words.briefly(max(others, key=_gravest_first).shortfalls) if others else ""
    at_worst = f" (at worst {undone})" if undone else ""
    return f"In {total - len(cases)} of {counted(total, 'case')} the service differs{at_worst}."


def _card(curves: _Curves, figure: str, axis: _Axis) -> Card:
    cases = _like_for_like(curves, figure)
    least, most = _span(curves, cases, axis)
    left_out = len(curves.results) - len(cases)
    return Card(
        curves.title,
        least if least == most else f"{least} to {most}",
        wording.LABELS.get(curves.lead, "").lower(),
        result=curves.lead,
        warning=f"without {counted(left_out, 'case')} of other service" if left_out else "",
    )


def _chart(curves: _Curves, settings: list[str], axis: _Axis) -> Chart:
    scaled = {name: values / axis.per_unit for name, values in curves.lines.items()}
    undone = pd.Series(curves.undone, scaled[curves.lead].index)
    if len(settings) == 1:
        return Chart(curves.title, study_charts.curves(scaled, settings[0], axis.unit, curves.lead, undone))
    grid = scaled[curves.lead].unstack(0, sort=False)
    figure = study_charts.heat_map(grid, undone.unstack(0, sort=False).fillna(""), settings[0], settings[1], axis.unit)
    return Chart(f"{curves.title}: {wording.LABELS.get(curves.lead, '').lower()}".strip(": "), figure)


def _cases(found: Mapping[str, _Curves], settings: list[str], axis: _Axis) -> Table:
    columns = {}
    for curves in found.values():
        for name, values in curves.lines.items():
            columns[wording.LABELS.get(name, "Slowed")] = values.map(axis.write, na_action="ignore")
        if any(curves.undone):
            label = f"{wording.LABELS[curves.lead]}: left undone"
            columns[label] = pd.Series(curves.undone, curves.lines[curves.lead].index)
    rows = pd.DataFrame(columns)
    note = f"The first {ROWS_SHOWN}. The CSV has all." if len(rows) > ROWS_SHOWN else ""
    return Table("Each case", rows.head(ROWS_SHOWN).reset_index(names=settings), note)
