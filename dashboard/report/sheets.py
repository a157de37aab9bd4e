"""Drivers' sheets: one plan as an HTML file, with a page to print for each vehicle.

The file needs no network. If the plan leaves stops out, a page that lists them comes first.
"""

import base64
import datetime as dt
from collections.abc import Mapping, Sequence
from html import escape
from pathlib import Path

from dashboard import display, wording
from dashboard.findings.vehicle_marks import Mark, vehicle_marks
from dashboard.palette import LIGHT
from dashboard.report.sheet_map import Atlas
from dashboard.report.sheet_table import Row, clock, element, rows_of, table_html
from engine.analysis.fleet import PlanComparison
from engine.errors import InputError, suggest
from engine.files import writing
from engine.fleet.plans import Plan
from engine.formats.exports import GPX_FORMATS, check_format
from engine.formats.gpx import gpx_document
from engine.formats.rounds import Round, address_of, quantity, rounds_of, stops_by_name
from engine.network.network import Network
from engine.network.writing import OSM_CREDIT
from engine.scenario.scenario import Scenario
from engine.wording import counted, duration

PLAN_TO_DRIVE = "time_dependent"
SHEET_FORMATS = (".html", ".htm")

_STYLES = Path(__file__).with_name("sheets.css").read_text("utf-8")
_NO_NETWORK = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'"
# Heights in pixels, as sheets.css lays a page out. US Letter is shorter than A4, so it sets what map and rows share.
_MAP_AND_ROWS = 810
_PROBLEMS = 40
_LOWEST_MAP = 280
_TALLEST_MAP = 560


def plan_named(plans: PlanComparison, name: str) -> Plan:
    """Return one of the plans, by the name that the user gave."""
    if name not in plans.plans:
        raise InputError(f'there is no plan "{name}". {suggest(name, plans.plans)}')
    return plans.plans[name]


def write_gpx(scenario: Scenario, plans: PlanComparison, path: Path, name: str = PLAN_TO_DRIVE) -> None:
    """Write the plan of this name as one GPX file, with all its vehicles."""
    check_format(path, GPX_FORMATS)
    plan = plan_named(plans, name)
    with writing(path) as target:
        target.write_bytes(gpx_document(scenario, _title(scenario, name), rounds_of(scenario, plan), plan.unserved))


def write_sheets(
    scenario: Scenario, plans: PlanComparison, path: Path, name: str = PLAN_TO_DRIVE, *, miles: bool = False
) -> None:
    """Write the sheets of the plan of this name. The stops' addresses and other columns come from `scenario`."""
    check_format(path, SHEET_FORMATS)
    plan = plan_named(plans, name)
    with display.showing(LIGHT, miles=miles), writing(path) as target:
        target.write_text(_document(scenario, plan, vehicle_marks(plans), _title(scenario, name)), "utf-8")


def _title(scenario: Scenario, name: str) -> str:
    return f"{scenario.settings.name or 'Deliveries'} · {wording.LABELS[name]} plan"


def _document(scenario: Scenario, plan: Plan, marks: Mapping[str, Mark], title: str) -> str:
    atlas = Atlas(scenario.network)
    pages = [_unserved_page(scenario, plan, title)] if plan.unserved else []
    pages += [_sheet(scenario, one, marks[one.route.vehicle], atlas, title) for one in rounds_of(scenario, plan)]
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f'<meta http-equiv="Content-Security-Policy" content="{_NO_NETWORK}">'
        f"<title>Drivers’ sheets · {escape(title)}</title><style>{_STYLES}</style></head>\n"
        f"<body>{_bar(plan)}<main>{''.join(pages)}</main></body></html>\n"
    )


def _bar(plan: Plan) -> str:
    """Return what stands above the pages on a screen: the plan in a line, and the button that prints it."""
    facts = [f"{counted(len(plan.visits), 'stop')} on {counted(len(plan.routes), 'vehicle')}"]
    if plan.late_stops:
        facts.append(f"{len(plan.late_stops):,} reached late")
    if plan.unserved:
        facts.append(f"{len(plan.unserved):,} not served")
    return (
        f'<header class="bar"><h1>Drivers’ sheets</h1><p>{", ".join(facts)}.</p>'
        '<button type="button" onclick="print()">Print</button></header>'
    )


def _unserved_page(scenario: Scenario, plan: Plan, title: str) -> str:
    given = stops_by_name(scenario)
    rows = []
    for entry in plan.unserved:
        stop = given[entry.stop]
        what = element("b", entry.stop) + element("small", address_of(stop))
        demand = f'<td class="figure">{quantity(stop.demand)}</td>'
        rows.append(f"<tbody><tr><td>{what}</td>{demand}<td>{escape(entry.reason)}</td></tr></tbody>")
    return (
        f"<section><header><h2>{counted(len(rows), 'stop')} not served</h2><p>{escape(title)}</p></header>"
        '<p class="facts">No vehicle goes to what is listed here. This page is for whoever hands out the sheets.</p>'
        '<table><thead><tr><th>Stop</th><th class="figure">Deliver</th><th>Why not</th></tr></thead>'
        f"{''.join(rows)}</table></section>"
    )


def _sheet(scenario: Scenario, one: Round, mark: Mark, atlas: Atlas, title: str) -> str:
    vehicle = one.route.vehicle
    rows = rows_of(scenario, one)
    problems = " ".join(_problems(one))
    chip = f'<span class="chip" style="background:{mark.colour};color:{mark.text}">{escape(mark.label)}</span>'
    parts = [
        f"<header>{chip}{element('h2', vehicle)}{element('p', title)}{_gpx_link(scenario, one, title)}</header>",
        f'<p class="facts">{_facts(one)}</p>',
        f'<p class="problems">{escape(problems)}</p>' if problems else "",
        atlas.svg(one, _map_height(rows, has_problems=bool(problems))),
        table_html(vehicle, rows),
        element("footer", _footer(scenario.network, one)),
    ]
    return f"<section>{''.join(parts)}</section>"


def _map_height(rows: Sequence[Row], *, has_problems: bool) -> int:
    """Give the map what the rows leave of the page. If they need a second page anyway, it may as well be large."""
    left = _MAP_AND_ROWS - sum(row.height for row in rows) - (_PROBLEMS if has_problems else 0)
    return min(left, _TALLEST_MAP) if left >= _LOWEST_MAP else _TALLEST_MAP


def _gpx_link(scenario: Scenario, one: Round, title: str) -> str:
    """Return a link whose address holds this vehicle's own GPX file, to pass on to its driver."""
    content = base64.b64encode(gpx_document(scenario, title, [one])).decode()
    name = f"{wording.file_stem(one.route.vehicle)}.gpx"
    return f'<a download="{escape(name)}" href="data:application/gpx+xml;base64,{content}">GPX</a>'


def _facts(one: Round) -> str:
    route = one.route
    facts = [
        f"Leave <b>{clock(route.depart_s, one)}</b>",
        f"{'Back' if one.way_back else 'Finish'} <b>{clock(route.end_s, one)}</b>",
        f"<b>{counted(len(one.calls), 'stop')}</b>",
        f"<b>{wording.distance(route.distance_m)}</b>",
        f"Load <b>{quantity(route.load)}</b> of {quantity(route.kind.capacity)}",
    ]
    return "".join(f"<span>{fact}</span>" for fact in facts)


def _problems(one: Round) -> list[str]:
    """Return a sentence for each promise or limit that the round breaks, and for its waits at closures."""
    route = one.route
    problems = []
    if late := [str(call.number) for call in one.calls if call.visit.late_s]:
        problems.append(f"Late at {counted(len(late), 'stop')}: no. {', '.join(late)}.")
    if route.waiting_s:
        problems.append(f"It waits {duration(route.waiting_s)} at closed roads.")
    if route.overtime_s:
        problems.append(f"The round runs {duration(route.overtime_s)} over its hours.")
    if route.over_range_m:
        problems.append(f"It is {wording.distance(route.over_range_m)} over the vehicle’s range.")
    return problems


def _footer(network: Network, one: Round) -> str:
    sentences = ["The dashed line is the way back."] if one.way_back else []
    sentences.append("Only the longest streets of each drive are listed.")
    if not any(stop.service_s for stop in one.route.stops):
        sentences.append("No time is allowed for the stops themselves.")
    sentences.append("Times come from a model of the traffic. Road signs come before this sheet.")
    sentences.append(f"Made with Greenlane on {dt.date.today():%Y-%m-%d}.")
    if network.source.from_osm:
        sentences.append(f"Road data {OSM_CREDIT}.")
    return " ".join(sentences)
