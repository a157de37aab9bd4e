"""The first figures after an edit to the traffic, which stand until the search for better plans ends."""

from dataclasses import replace

from dashboard.findings.finding import Finding

HEADLINE = "These are the plans in hand, driven again in the new traffic. Looking for a better one…"


def marked(finding: Finding) -> Finding:
    """Return a fleet's finding with no claim about planning with the traffic, since nobody has planned for this one."""
    *baselines, in_hand = finding.cards
    cards = [*baselines, replace(in_hand, title="Plan in hand", remark="driven again", badge=None)]
    note = "The plan in hand was made for the traffic before your edit."
    return replace(finding, headline=HEADLINE, cards=cards, note=note, explain=None)
