"""Findings as HTML, which findings.css styles. All text is escaped here, so names from files stay text."""

import re
from collections.abc import Callable, Mapping
from html import escape
from pathlib import Path

import pandas as pd

from dashboard.display import palette
from dashboard.findings.finding import Card, Chart, Equation, Finding, Passage, Table
from dashboard.findings.vehicle_marks import Mark
from dashboard.palette import line_style

_STYLES = "".join(Path(__file__).with_name(name).read_text("utf-8") for name in ("findings.css", "explanation.css"))
# CSS's names for Plotly's line styles. All others are drawn dashed.
_BORDERS = {"solid": "solid", "dot": "dotted"}
# A cell that is empty, or is short and starts like a number.
_FIGURE = re.compile(r"[-−+\d—].{0,24}|")
_MOST_DECIMALS = 3
_BEFORE_A_UNIT = re.compile(r"(?<=\d) (?=(?:k?[gm]|mi|min|mph|ft|s|h)\b)")
_POWER = re.compile(r"\^\(([^()]*)\)")


def styles() -> str:
    """Return the CSS for all of this module's HTML, in the colours being shown."""
    return palette().css() + _STYLES


def lead(finding: Finding, tag: str = "h1", *, room_for_note: bool = False) -> str:
    """Return what a finding opens with: its headline, its cards and its note.

    Args:
        finding: The finding.
        tag: The headline's element.
        room_for_note: Whether to keep a line free if there is no note, so that the map stays put when one comes.
    """
    classes = ["gl-lead"]
    mark = ""
    if finding.scene.stale:
        classes.append("stale")
        mark = '<span class="gl-stale">Out of date</span>'
    if finding.problem:
        classes.append("problem")
    basis = ""
    if finding.note or room_for_note:
        basis = f'<p class="gl-note basis">{escape(finding.note)}</p>'
    cards = "".join(map(_card, finding.cards))
    return (
        f'<div class="{" ".join(classes)}" role="status">'
        f'<{tag} class="gl-headline">{mark}<span>{escape(finding.headline)}</span></{tag}>'
        f'<div class="gl-cards">{cards}</div>{basis}</div>'
    )


def _card(card: Card) -> str:
    swatch = _swatch(card.result) if card.result else ""
    badge = f'<span class="gl-badge {card.badge.tone}">{escape(card.badge.text)}</span>' if card.badge else ""
    warning = f"<strong>{escape(card.warning)}</strong>" if card.warning else ""
    return (
        f'<div class="gl-card"><div class="gl-title">{swatch}<span>{escape(card.title)}</span>'
        f"<em>{escape(card.remark)}</em>{badge}</div>"
        f"<div><b>{escape(card.value)}</b><small>{escape(card.detail)}</small>{warning}</div></div>"
    )


def _swatch(result: str) -> str:
    """Return a short piece of a result's line."""
    border = _BORDERS.get(line_style(result), "dashed")
    return f'<i style="border-top:4px {border} {palette().of(result)}"></i>'


def heading(text: str, tag: str = "h2") -> str:
    """Return the heading of a chart or a table."""
    return f'<{tag} class="gl-heading">{escape(text)}</{tag}>'


def note(text: str, tone: str = "plain") -> str:
    """Return a paragraph of small text. `tone` is "plain", "warning" or "error"."""
    role = ' role="alert"' if tone == "error" else ""
    return f'<p class="gl-note {tone}"{role}>{escape(text)}</p>'


def passage(shown: Passage, chart: Callable[[Chart], str]) -> str:
    """Return a passage of an explanation. `chart` makes the HTML that stands for a chart."""
    parts = [chart(part) if isinstance(part, Chart) else passage_part(part) for part in shown.parts]
    return heading(shown.title, "h3") + "".join(parts)


def passage_part(part: str | Equation | Table) -> str:
    """Return a paragraph, an equation or a table of an explanation."""
    if isinstance(part, str):
        return f'<p class="gl-prose">{_with_units_kept(escape(part))}</p>'
    if isinstance(part, Table):
        return table(part, "h4")
    cases = "".join(
        f"<dt>{escape(case.label)}</dt><dd>{_with_powers(case.numbers)} <b>≈ {escape(case.result)}</b></dd>"
        for case in part.cases
    )
    worked = f"<dl>{cases}</dl>" if cases else ""
    return f'<div class="gl-equation"><p>{_with_powers(part.rule)}</p>{worked}</div>'


def _with_units_kept(html: str) -> str:
    """Keep each number on one line with its unit."""
    return _BEFORE_A_UNIT.sub("&nbsp;", html)


def _with_powers(text: str) -> str:
    return _POWER.sub(r"<sup>\1</sup>", escape(text))


def table(exhibit: Table, tag: str = "h2") -> str:
    """Return a table under its title and its note. `tag` is the title's element."""
    parts = []
    if exhibit.title:
        parts.append(heading(exhibit.title, tag))
    if exhibit.note:
        parts.append(note(exhibit.note))
    if not exhibit.rows.empty:
        parts.append(_grid(exhibit.rows, exhibit.marks))
    return f'<div class="gl-exhibit">{"".join(parts)}</div>'


def _grid(rows: pd.DataFrame, marks: Mapping[str, Mark]) -> str:
    """Return the table itself. Columns of figures, other than the first, are set to the right."""
    heads = []
    columns = []
    for place, (name, column) in enumerate(rows.items()):
        cells = _cells(column)
        holds_figures = place > 0 and all(_FIGURE.fullmatch(cell) for cell in cells)
        attribute = ' class="figure"' if holds_figures else ""
        heads.append(f"<th{attribute}>{escape(str(name))}</th>")
        columns.append([f"<td{attribute}>{_flag(marks.get(cell))}{escape(cell)}</td>" for cell in cells])
    body = "".join(f"<tr>{''.join(row)}</tr>" for row in zip(*columns, strict=True))
    return f'<div class="gl-table" tabindex="0"><table><thead><tr>{"".join(heads)}</tr></thead>{body}</table></div>'


def _flag(mark: Mark | None) -> str:
    """Return a vehicle's label as the map shows it: filled, or hollow if its line is dashed."""
    if mark is None:
        return ""
    fill = "" if mark.dash else f"background:{mark.colour};color:{mark.text}"
    return f'<b class="gl-flag" style="border-color:{mark.colour};{fill}">{escape(mark.label)}</b> '


def _cells(column: pd.Series) -> list[str]:
    if not pd.api.types.is_numeric_dtype(column):
        return [str(value) for value in column.fillna("")]
    decimals = _decimals_needed(column)
    return ["" if pd.isna(value) else f"{value:,.{decimals}f}" for value in column]


def _decimals_needed(column: pd.Series) -> int:
    for decimals in range(_MOST_DECIMALS):
        if column.round(decimals).equals(column):
            return decimals
    return _MOST_DECIMALS
