"""Findings as HTML, which findings.css styles. All text is escaped here, so names from files stay text."""

import re
from html import escape
from pathlib import Path

import pandas as pd

from dashboard.display import palette
from dashboard.findings.finding import Card, Finding, Table
from dashboard.palette import line_style

_STYLES = Path(__file__).with_name("findings.css").read_text("utf-8")
_BORDERS = {"solid": "solid", "dot": "dotted"}
_FIGURE = re.compile(r"[-−+\d—].{0,24}|")


def styles() -> str:
    return palette().css() + _STYLES


def _card(card: Card) -> str:
    line = card.result and f"{_BORDERS.get(line_style(card.result), 'dashed')} {palette().of(card.result)}"
    swatch = f'<i style="border-top:4px {line}"></i>' if line else ""
    badge = f'<span class="gl-badge {card.badge.tone}">{escape(card.badge.text)}</span>' if card.badge else ""
    warning = f"<strong>{escape(card.warning)}</strong>" if card.warning else ""
    return (
        f'<div class="gl-card"><div class="gl-title">{swatch}<span>{escape(card.title)}</span>'
        f"<em>{escape(card.remark)}</em>{badge}</div>"
        f"<div><b>{escape(card.value)}</b><small>{escape(card.detail)}</small>{warning}</div></div>"
    )


def lead(finding: Finding, tag: str = "h1", *, room_for_note: bool = False) -> str:
    """The sentence that a finding opens with, its figures and its note. Room kept for one steadies the map."""
    stale = finding.scene.stale
    mark = '<span class="gl-stale">Out of date</span>' if stale else ""
    basis = f'<p class="gl-note basis">{escape(finding.note)}</p>' if finding.note or room_for_note else ""
    return (
        f'<div class="gl-lead{" stale" * stale}{" problem" * finding.problem}" role="status">'
        f'<{tag} class="gl-headline">{mark}<span>{escape(finding.headline)}</span></{tag}>'
        f'<div class="gl-cards">{"".join(map(_card, finding.cards))}</div>{basis}</div>'
    )


def heading(text: str, tag: str = "h2") -> str:
    return f'<{tag} class="gl-heading">{escape(text)}</{tag}>'


def note(text: str, tone: str = "plain") -> str:
    """`tone` is plain, warning or error."""
    role = ' role="alert"' if tone == "error" else ""
    return f'<p class="gl-note {tone}"{role}>{escape(text)}</p>'


def _cells(column: pd.Series) -> list[str]:
    if not pd.api.types.is_numeric_dtype(column):
        return [str(value) for value in column.fillna("")]
    places = next((places for places in range(3) if column.round(places).equals(column)), 3)
    return ["" if pd.isna(value) else f"{value:,.{places}f}" for value in column]


def table(exhibit: Table, tag: str = "h2") -> str:
    """Columns of figures are set to the right."""
    heads, columns = [], []
    for place, (name, column) in enumerate(exhibit.rows.items()):
        cells = _cells(column)
        kind = ' class="figure"' * (place > 0 and all(map(_FIGURE.fullmatch, cells)))
        heads.append(f"<th{kind}>{escape(str(name))}</th>")
        columns.append([f"<td{kind}>{escape(cell)}</td>" for cell in cells])
    body = "".join(f"<tr>{''.join(row)}</tr>" for row in zip(*columns, strict=True))
    grid = f'<div class="gl-table" tabindex="0"><table><thead><tr>{"".join(heads)}</tr></thead>{body}</table></div>'
    parts = (exhibit.title and heading(exhibit.title, tag), exhibit.note and note(exhibit.note), body and grid)
    return f'<div class="gl-exhibit">{"".join(parts)}</div>'
