"""The table on a driver's sheet: the depot, each stop in order, and the drives between them."""

import math
from dataclasses import dataclass
from html import escape
from itertools import groupby

from dashboard import wording
from engine.clock import DAY_S, format_time
from engine.formats.rounds import Call, Round, address_of, quantity, street_at, windows_text
from engine.formats.stop_headers import address_header
from engine.network.network import Network
from engine.paths.driving import Drive
from engine.scenario.scenario import Scenario
from engine.wording import counted, duration

_DEPOT = "D"
_FIGURES = ("Window", "Arrive", "Leave", "Deliver", "On board")
_MOST_OTHER_COLUMNS = 6
_MOST_STREETS_OF_A_LEG = 6
_FAR_FROM_THE_STREET_M = 50
# As sheets.css lays the table out: the pixels of a line and around a row, and about how many letters a line holds.
_LINE = 14
_PADDING = 9
_LETTERS_OF_A_PLACE = 52
_LETTERS_OF_A_REMARK = 65
_LETTERS_OF_A_WAY = 130


@dataclass(frozen=True)
class Row:
    """One place of a round. All is plain text, and a line break in it is kept.

    Attributes:
        mark: What the map shows for it.
        name: What it is called.
        address: Where it is.
        way: The drive that leads there.
        remarks: What else came with it, such as a phone number.
        window: When service may start.
        arrive: When the vehicle gets there.
        wait: Until when it then waits, if it does.
        late: By how much it is late, if it is.
        leave: When it drives on.
        deliver: What it leaves there.
        on_board: What it then still carries.
    """

    mark: str
    name: str
    address: str = ""
    way: str = ""
    remarks: str = ""
    window: str = ""
    arrive: str = ""
    wait: str = ""
    late: str = ""
    leave: str = ""
    deliver: str = ""
    on_board: str = ""

    @property
    def height(self) -> int:
        """About how many pixels it takes on the page."""
        place_lines = math.ceil(len(self.name + self.address) / _LETTERS_OF_A_PLACE)
        place_lines += math.ceil(len(self.remarks) / _LETTERS_OF_A_REMARK)
        figure_lines = max(len(self.window.splitlines()), 2 if self.wait or self.late else 1)
        way_lines = math.ceil(len(self.way) / _LETTERS_OF_A_WAY)
        return _PADDING + _LINE * (way_lines + max(place_lines, figure_lines))


def rows_of(scenario: Scenario, one: Round) -> list[Row]:
    """Return a row for the depot, one for each stop, and the depot again if the vehicle returns."""
    route = one.route
    street = street_at(scenario.network, route.kind.depot_spot)
    rows = [Row(_DEPOT, one.depot, street, leave=clock(route.depart_s, one), on_board=quantity(route.load))]
    rows += [_row_of(scenario, one, call) for call in one.calls]
    if one.way_back:
        way = _way(scenario.network, one.way_back)
        rows.append(Row(_DEPOT, f"Back to {one.depot}", way=way, arrive=clock(route.end_s, one)))
    return rows


def clock(time_s: float, one: Round) -> str:
    """Return a time of day. One that falls on a later day than the round's start says so."""
    day, first_day = (round(moment_s / 60) * 60 // DAY_S for moment_s in (time_s, one.route.depart_s))
    return format_time(time_s) + (f" (+{counted(day - first_day, 'day')})" if day > first_day else "")


def _row_of(scenario: Scenario, one: Round, call: Call) -> Row:
    visit = call.visit
    start = format_time(visit.start_s)
    return Row(
        str(call.number),
        call.stop.name,
        _whereabouts(scenario, call),
        way=_way(scenario.network, call.leg),
        remarks=" · ".join(_remarks(scenario, call)),
        window=windows_text(call.stop).replace("-", "–").replace("; ", "\n"),
        arrive=clock(visit.arrive_s, one),
        wait=f"wait until {start}" if start != format_time(visit.arrive_s) else "",
        late=f"{duration(visit.late_s)} late" if visit.late_s else "",
        leave=clock(visit.leave_s, one),
        deliver=quantity(call.stop.demand),
        on_board=quantity(call.load_after),
    )


def _whereabouts(scenario: Scenario, call: Call) -> str:
    """Return a stop's address, unless that is its name. Without one, its street stands in, or else its position."""
    if address := address_of(call.given):
        return "" if address == call.stop.name else address
    lon, lat = scenario.lonlat(call.given)
    return street_at(scenario.network, call.stop.spot) or f"{lat:.5f}, {lon:.5f}"


def _remarks(scenario: Scenario, call: Call) -> list[str]:
    """Return the first few of the texts that came with a stop, and say if it lies far from where the vehicle stops."""
    extra = call.given.extra or {}
    remarks = [f"{header}: {text}" for header, text in extra.items() if header != address_header(extra)]
    if len(remarks) > _MOST_OTHER_COLUMNS:
        remarks[_MOST_OTHER_COLUMNS:] = [f"{len(remarks) - _MOST_OTHER_COLUMNS} more in the schedule"]
    _, from_street_m = scenario.locate(call.given)
    if from_street_m > _FAR_FROM_THE_STREET_M:
        remarks.append(f"{wording.distance(from_street_m)} from the street")
    return remarks


def _way(network: Network, leg: Drive) -> str:
    """Return a leg's length and its longest streets in order, such as "1.2 km by Broadway, Wall Street"."""
    if not leg.distance_m:
        return ""
    driven = zip(network.name[leg.arcs], leg.metres_on_arcs(network), strict=True)
    streets = [(name, sum(metres for _, metres in run)) for name, run in groupby(driven, lambda pair: pair[0]) if name]
    longest = sorted(streets, key=lambda street: -street[1])[:_MOST_STREETS_OF_A_LEG]
    names = [name for name, _ in groupby(name for name, metres in streets if (name, metres) in longest)]
    way = wording.distance(leg.distance_m)
    if names:
        way += f" by {', '.join(names)}"
    if leg.waiting_s:
        way += f", with {duration(leg.waiting_s)} of waiting at a closed road"
    return way


def table_html(vehicle: str, rows: list[Row]) -> str:
    """Return the table. Its head is repeated on any further page, where it says whose page that is."""
    figures = "".join(f'<th class="figure">{title}</th>' for title in _FIGURES)
    head = f'<tr><th>No.</th><th>Stops of {escape(vehicle)}</th>{figures}<th class="done">Done</th></tr>'
    return f"<table><thead>{head}</thead>{''.join(map(_row_html, rows))}</table>"


def _row_html(row: Row) -> str:
    """Return a place under the drive that leads there, as one group that no page break parts."""
    way = f'<tr class="way"><td>↓</td><td colspan="7">{escape(row.way)}</td></tr>' if row.way else ""
    place = f"{element('b', row.name)} {element('span', row.address)}{element('small', row.remarks)}"
    arrive = row.arrive + element("small", row.wait) + element("strong", row.late)
    figures = (row.window, arrive, row.leave, element("b", row.deliver), row.on_board)
    cells = [
        f'<td><span class="no">{row.mark}</span></td>',
        f'<td class="place">{place}</td>',
        *(f'<td class="figure">{figure}</td>' for figure in figures),
        '<td class="done"></td>',
    ]
    return f'<tbody class="{"depot" if row.mark == _DEPOT else "stop"}">{way}<tr>{"".join(cells)}</tr></tbody>'


def element(tag: str, text: str) -> str:
    """Return plain text as an HTML element, or nothing if the text is empty."""
    return f"<{tag}>{escape(text)}</{tag}>" if text else ""
