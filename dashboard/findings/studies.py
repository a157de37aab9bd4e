"""What a sweep, a search for weak points and a test of robustness have found so far."""

from collections.abc import Callable, Sequence

import pandas as pd

from dashboard import wording
from dashboard.charts import studies as study_charts
from dashboard.display import palette, units
from dashboard.findings import fleet, trip
from dashboard.findings.finding import Card, Chart, Finding, Table
from dashboard.map.scene import Scene
from dashboard.session.studies import sweepable
from engine.paths.driving import Objective
from engine.scenario.trip import PATH_NAMES
from engine.studies.planning import PLAN_NAMES
from engine.studies.robustness import GRACE_S, PAIRS, Following, has_deadlines, spread
from engine.studies.study import Row, Study
from engine.studies.weak_points import harm
from engine.wording import counted

FIGURES = {
    "co2_g": "CO₂",
    "duration_s": "Time",
    "distance_m": "Distance",
    "saved": "CO₂ saved",
    "late_stops": "Late stops",
}
SUBJECTS = {"trip": "The trip", "fleet": "The fleet"}
_RESULTS = {"trip": PATH_NAMES, "fleet": PLAN_NAMES}
_WHOSE = {"trip": "the greenest route’s", "fleet": "the fleet’s"}
_ROWS_SHOWN, _ROADS_NUMBERED, _ROADS_CHARTED = 200, 5, 10
_NO_MAP = Scene(hidden=True)


def _measure(figure: str) -> tuple[str, float, Callable[[float], str]]:
    """Its unit on an axis, what one of those is, and how it is written."""
    measures: dict[str, tuple[str, float, Callable[[float], str]]] = {
        "co2_g": ("kg CO₂", 1000, wording.mass),
        "duration_s": ("Minutes", 60, wording.duration),
        "distance_m": (units().long, units().long_m, wording.distance),
        "saved": ("% saved", 0.01, wording.percent),
        "late_stops": ("Late stops", 1, "{:g}".format),
        "slowed_km": (f"{units().long} slowed", units().long_m / 1000, lambda km: wording.distance(1000 * km)),
    }
    return measures[figure]


def _failures(study: Study, rows: Sequence[Row]) -> list[Table]:
    failed = pd.DataFrame(
        [row for row in rows if "error" in row][:_ROWS_SHOWN], columns=[*study.cases[0].labels, "error"]
    )
    return [Table("Cases that failed", failed.astype(str).rename(columns={"error": "Reason"}))] * bool(len(failed))


def _lines(table: pd.DataFrame, subject: str, figure: str) -> dict[str, pd.Series]:
    first, *_, last = names = _RESULTS[subject]
    if figure == "saved" and f"{last}_co2_g" in table:
        return {last: 1 - table[f"{last}_co2_g"] / table[f"{first}_co2_g"]}
    return {name: table[f"{name}_{figure}"] for name in names if f"{name}_{figure}" in table}


def of_sweep(study: Study, rows: Sequence[Row], figure: str) -> Finding:
    paths, failures = list(study.cases[0].labels), _failures(study, rows)
    names = [sweepable(study.scenario.settings).get(path, path) for path in paths]
    if not (good := [row for row in rows if "error" not in row]):
        return Finding(
            rows[0]["error"] if rows else "The study is under way…",
            _NO_MAP,
            exhibits=lambda: failures,
            problem=bool(rows),
        )
    table = pd.DataFrame(good).fillna(dict.fromkeys(paths, "null")).set_index(paths)
    found = {subject: lines for subject in SUBJECTS if (lines := _lines(table, subject, figure))}
    if not found:
        figure, found = "slowed_km", {"": {"first": table["slowed_km"]}}
    (unit, per_unit, text), charts, cards = _measure(figure), [], []
    for subject, lines in found.items():
        name, values = list(lines.items())[0 if figure == "late_stops" else -1]
        title, label = SUBJECTS.get(subject, "Road slowed at the peak"), wording.LABELS.get(name, "")
        cards.append(Card(title, f"{text(values.min())} to {text(values.max())}", label.lower(), result=name))
        if len(paths) == 1:
            scaled = {result: series / per_unit for result, series in lines.items()}
            charts.append(Chart(title, study_charts.curves(scaled, names[0], unit)))
        else:
            grid = (values / per_unit).unstack(0, sort=False)
            charts.append(
                Chart(f"{title}: {label.lower()}".strip(": "), study_charts.heat_map(grid, names[0], names[1], unit))
            )
    what = f"{FIGURES[figure] if figure.startswith(('co2', 'saved')) else FIGURES.get(figure, 'road slowed').lower()}"
    whose = f"the {subject}’s " if subject else "the "
    change = (
        f"ranges from {text(values.min())} to {text(values.max())}"
        if text(values.min()) != text(values.max())
        else f"stays at {text(values.min())}"
    )
    headline = f"Over {counted(len(good), 'case')}, {whose}{what} {change}."
    return Finding(headline, _NO_MAP, cards, lambda: [_cases(found, names, text), *failures], charts)


def _cases(found: dict[str, dict[str, pd.Series]], settings: list[str], text: Callable[[float], str]) -> Table:
    columns = {wording.LABELS.get(name, "Slowed"): values for lines in found.values() for name, values in lines.items()}
    rows = pd.DataFrame(columns)
    note = f"The first {_ROWS_SHOWN}. The CSV has all." * (len(rows) > _ROWS_SHOWN)
    return Table("Each case", rows.head(_ROWS_SHOWN).map(text, na_action="ignore").reset_index(names=settings), note)


def of_weak_points(study: Study, rows: Sequence[Row], subject: str, figure: str) -> Finding:
    scenario, network, failures = study.scenario, study.scenario.network, _failures(study, rows)
    subject = (
        subject
        if f"{_RESULTS[subject][-1]}_co2_g" in study.figures
        else next(name for name in SUBJECTS if name != subject)
    )
    figure = figure if figure == "duration_s" else "co2_g"
    name = "fastest" if (subject, figure) == ("trip", "duration_s") else _RESULTS[subject][-1]
    places, roads = (trip if subject == "trip" else fleet).markers(scenario), harm(list(rows), f"{name}_{figure}")
    if roads.empty:
        return Finding("The study is under way…", Scene(markers=places), exhibits=lambda: failures)
    roads["arc"] = [
        network.find_arc(*ids) for ids in zip(roads["from"], roads["to"], map(int, roads["arc_key"]), strict=True)
    ]
    roads["share"], text = roads["added"] / roads["before"].clip(1e-9), _measure(figure)[2]
    roads["road"] = [wording.describe_arc(network, arc) for arc in roads["arc"]]
    hurting = roads[roads["share"] >= wording.NO_GAIN]
    numbered = [
        {
            "kind": "jam",
            "arc": road.arc,
            "label": str(number),
            "title": f"{road.road}: +{text(road.added)}",
            "selected": number == 1,
        }
        for number, road in enumerate(hurting.head(_ROADS_NUMBERED).itertuples(), start=1)
    ]
    middles = (network.shapes.first[roads["arc"]] + network.shapes.last[roads["arc"]]) / 2
    radii = 3 + 24 * (roads["share"].clip(0) / max(roads["share"].max(), wording.NO_GAIN)) ** 0.5
    points = [[*middle, radius] for middle, radius in zip(middles.tolist(), radii, strict=True)]
    dots = [{"name": "Harm done by a jam there, by area", "colour": palette().alert, "points": points}]
    noun, whose = FIGURES[figure].replace("Time", "time"), _WHOSE[subject].replace("greenest", name)
    headline = f"No jam tried adds to {whose} {noun}."
    if len(hurting):
        headline = f"A jam at 1, the weakest point, adds {wording.percent(hurting['share'].iloc[0])} to {whose} {noun}."
    cards = [
        Card("Without the extra jam", text(roads["before"].iloc[0])),
        Card("At the weakest point", f"+{text(max(0, roads['added'].iloc[0]))}", roads["road"].iloc[0]),
        Card("Roads that hurt", f"{len(hurting)}", f"of {len(roads)} tried"),
    ]
    listed = pd.DataFrame(
        {
            "Rank": range(1, len(roads) + 1),
            "Road": roads["road"].array,
            "Adds": [wording.signed(added, text) for added in roads["added"]],
        }
    )
    note = "Routes are planned again around each jam." + " Tenths of a percent are within the search’s noise." * (
        subject == "fleet"
    )
    top = hurting.head(_ROADS_CHARTED)
    aside = [Chart("The weakest points", study_charts.worst_roads(top["road"].tolist(), top["share"].tolist()))]
    # The finished study is another variant, so that the map frames all its roads.
    scene = Scene(markers=[*places, *numbered[::-1]], dots=dots, variant=f"{subject} {len(rows) == len(study.cases)}")
    return Finding(headline, scene, cards, lambda: [Table("All roads tried", listed, note), *failures], aside)


def of_robustness(study: Study, rows: Sequence[Row]) -> Finding:
    assert isinstance(study.measure, Following)
    deliveries, trip_settings, failures = study.measure.deliveries, study.scenario.settings.trip, _failures(study, rows)
    found = {subject: result for subject in SUBJECTS if (result := spread(list(rows), subject))}
    if not found:
        return Finding("The study is under way…", _NO_MAP, exhibits=lambda: failures)
    cards, charts, meanings = list[Card](), [], []
    for subject, result in found.items():
        (before, after), (low, high) = (
            (wording.LABELS[name].lower() for name in PAIRS[subject]),
            result.savings.quantile([0.05, 0.95]),
        )
        measure = wording.MEASURES[deliveries.objective if deliveries and subject == "fleet" else Objective.CO2]
        span = f"{wording.signed(low, wording.percent)} to {wording.signed(high, wording.percent)}"
        cards.append(Card(f"{SUBJECTS[subject]}: {measure} saved", span, "in nine draws of ten"))
        cards.append(
            Card(
                f"{SUBJECTS[subject]}: chance of being late",
                f"{result.late_after:.0%}",
                f"{after}; {before} {result.late_before:.0%}",
            )
        )
        charts.append(
            Chart(
                f"{SUBJECTS[subject]}: {after} against {before}",
                study_charts.spread_of(result.savings, result.forecast),
            )
        )
        timed = (
            has_deadlines(deliveries)
            if deliveries and subject == "fleet"
            else trip_settings and trip_settings.arrive_by
        )
        grace = f"ends over {wording.duration(GRACE_S)} after its forecast"
        meanings.append(f"{SUBJECTS[subject]} is late if it {'misses a time that it was set' if timed else grace}.")
    savings, what = found[subject].savings, f"{after} {'plan' if subject == 'fleet' else 'route'}"
    draws = f"{(savings > 0).mean():.0%} of {counted(len(savings), 'draw')}"
    headline = f"If the forecast is wrong, the {what} still saves {measure} in {draws}."
    note = " ".join(["The roads, the order of stops and the departures stay as chosen for the forecast.", *meanings])
    return Finding(headline, _NO_MAP, cards, lambda: [Table("", pd.DataFrame(), note), *failures], charts)
