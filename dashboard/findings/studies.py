"""What a search for weak points and a test of robustness have found so far."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from dashboard import wording
from dashboard.display import palette
from dashboard.findings import fleet, study_wording, trip
from dashboard.findings import verdict_wording as words
from dashboard.findings.charts import studies as study_charts
from dashboard.findings.finding import Card, Chart, Finding, Table
from dashboard.map.scene import Item, Scene
from engine.analysis.verdict import NEGLIGIBLE, Measure
from engine.network.network import Network
from engine.studies.robustness import Following, spread
from engine.studies.rows import PAIRS
from engine.studies.study import Row, Study
from engine.studies.weak_points import WeakPoint, ranked_by_harm

SUBJECTS = {"trip": "The trip", "fleet": "The fleet"}
ROWS_SHOWN = 200
_ROADS_NUMBERED = 5
_ROADS_CHARTED = 10


def failures(study: Study, rows: Sequence[Row]) -> list[Table]:
    """A table of the cases that failed, if any did."""
    failed = [row for row in rows if "error" in row][:ROWS_SHOWN]
    table = pd.DataFrame(failed, columns=[*study.cases[0].labels, "error"]).astype(str)
    return [Table("Cases that failed", table.rename(columns={"error": "Reason"}))] if failed else []


def nothing_yet(study: Study, rows: Sequence[Row], scene: Scene) -> Finding:
    """For a study that has no figure to show: why not, if a case has failed."""
    error = next((row["error"] for row in rows if "error" in row), "")
    return Finding(
        error or "The study is under way…", scene, exhibits=lambda: failures(study, rows), problem=bool(error)
    )


def of_weak_points(study: Study, rows: Sequence[Row], subject: str, figure: str) -> Finding:
    """`subject` is "trip" or "fleet", where the study has both. The harm is in time if `figure` says so, else CO2."""
    scenario = study.scenario
    network = scenario.network
    failed = failures(study, rows)
    if f"{_judged(subject)}_co2_g" not in study.figures:
        subject = next(name for name in SUBJECTS if name != subject)
    measure = Measure.TIME if figure == Measure.TIME else Measure.CO2
    name = "fastest" if subject == "trip" and measure is Measure.TIME else _judged(subject)
    places = (trip if subject == "trip" else fleet).markers(scenario)
    points = ranked_by_harm(study, rows, name, measure)
    if not points:
        return nothing_yet(study, rows, Scene(markers=places))

    hurting = [point for point in points if study_wording.hurts(point.verdict)]
    roads = [wording.describe_arc(network, point.arc) for point in points]
    harms = [study_wording.harm(point.verdict) for point in points]
    numbered = [
        {
            "kind": "jam",
            "arc": point.arc,
            "label": str(rank + 1),
            "title": f"{roads[rank]}: {harms[rank]}",
            "selected": rank == 0,
        }
        for rank, point in enumerate(hurting[:_ROADS_NUMBERED])
    ]
    without = points[0].verdict.before
    cards = [
        Card(
            "Without the extra jam",
            words.figure(measure, without.figures[measure].value),
            warning=words.briefly(without.shortfalls),
        ),
        Card("At the weakest point", harms[0], roads[0]) if hurting else Card("At the weakest point", "None hurts"),
        Card("Roads that hurt", f"{len(hurting)}", f"of {len(points)} tried"),
    ]
    listed = pd.DataFrame({"Rank": range(1, len(points) + 1), "Road": roads, "Harm": harms})
    note = "Routes are planned again around each jam. Lost service ranks above any CO₂ or time."
    sizes = _sizes(points)
    top = len(hurting[:_ROADS_CHARTED])
    aside = []
    if top:
        aside.append(Chart("The weakest points", study_charts.worst_roads(roads[:top], sizes[:top], harms[:top])))
    # The finished study is another variant, so that the map frames all its roads.
    scene = Scene(
        markers=[*places, *numbered[::-1]],
        dots=[_dots(network, points, sizes)],
        variant=f"{subject} {len(rows) == len(study.cases)}",
    )
    headline = study_wording.weakest_point(network, points, name)
    return Finding(headline, scene, cards, lambda: [Table("All roads tried", listed, note), *failed], aside)


def _judged(subject: str) -> str:
    """The name of the path or plan that is set against the subject's baseline."""
    _, name = PAIRS[subject]
    return name


def _sizes(points: Sequence[WeakPoint]) -> list[float]:
    """Each harm from 0 to 1, for drawing. Lost service is drawn as the largest."""
    added = [
        -point.verdict.changes[point.verdict.measures[0]].saved if study_wording.hurts(point.verdict) else 0.0
        for point in points
    ]
    most = max(*added, NEGLIGIBLE)
    return [1.0 if point.verdict.service_lost else amount / most for point, amount in zip(points, added, strict=True)]


def _dots(network: Network, points: Sequence[WeakPoint], sizes: Sequence[float]) -> Item:
    arcs = [point.arc for point in points]
    middles = (network.shapes.first[arcs] + network.shapes.last[arcs]) / 2
    circles = np.column_stack([middles, 3 + 24 * np.sqrt(sizes)])
    return {"name": "Harm done by a jam there, by area", "colour": palette().alert, "points": circles.tolist()}


def of_robustness(study: Study, rows: Sequence[Row]) -> Finding:
    """How the savings and the lateness spread over the draws so far."""
    following = study.measure
    assert isinstance(following, Following)
    failed = failures(study, rows)
    found = {subject: result for subject in SUBJECTS if (result := spread(rows, subject))}
    if not found:
        return nothing_yet(study, rows, Scene(hidden=True))

    cards = []
    charts = []
    for subject, result in found.items():
        title = SUBJECTS[subject]
        before, after = (wording.LABELS[name].lower() for name in PAIRS[subject])
        noun = words.noun(study_wording.saved_measure(following, subject))
        left_out = following.fleet.time_dependent.unserved if following.fleet and subject == "fleet" else ()
        warning = f"{len(left_out)} unserved" if left_out else ""
        savings, which_draws = study_wording.middle_savings(result)
        cards += [
            Card(f"{title}: {noun} saved", savings, which_draws, warning=warning),
            Card(
                f"{title}: late in",
                f"{result.late_after:,} of {result.draws:,}",
                f"{after}; {before} in {result.late_before:,}",
                warning=warning,
            ),
        ]
        chart = study_charts.spread_of(result.savings, result.forecast)
        charts.append(Chart(f"{title}: {after} against {before}", chart))

    subject, result = list(found.items())[-1]
    kept = "The roads, the order of stops and the departures stay as chosen for the forecast."
    return Finding(
        study_wording.robustness(following, subject, result),
        Scene(hidden=True),
        cards,
        lambda: [Table("", pd.DataFrame(), kept), *failed],
        charts,
        note=words.sentences(*(study_wording.meaning_of_late(following, each) for each in found)),
    )
