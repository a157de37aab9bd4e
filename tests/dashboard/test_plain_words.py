"""The page's words need no paper beside them, and say nothing that is silly once its figures are rounded."""

import re

import pytest

import engine
from dashboard import wording
from dashboard.findings import inputs, method_wording, trip
from dashboard.findings import verdict_wording as words
from dashboard.findings.lessons import LESSONS
from dashboard.session.lab import EXPERIMENTS
from dashboard.session.selection import VIEWS
from dashboard.session.session import Session
from dashboard.session.studies import KINDS
from engine.analysis.verdict import Figure, Measure, Result, judge
from engine.fleet.methods.catalogue import METHODS
from engine.network.naming import describe_spot
from engine.scenario.editing import with_changes
from tests.dashboard.drawn import draw

# Capitals, Greek letters, the thesis's symbols, and the short names of methods and models.
SHORT_NAMES = {*METHODS, *wording.PATH_METHODS, *wording.EMISSION_MODELS, "zheng", "liu"}
ORDINARY_WORDS = {"savings", "insertion", "default", "custom", "dot"}
ABBREVIATION = re.compile(
    r"(?<![\w.-])(?:[A-Z]{2,}(?!₂)|[\u0391-\u03c9]|Noe|Sd|Td|Con|Cof|Fc|Ff|"
    + "|".join(sorted(SHORT_NAMES - ORDINARY_WORDS))
    + r")(?![\w-])"
)
# Kinds of file, which go by these names wherever a user gets one.
KINDS_OF_FILE = {"CSV", "GPX", "JSON", "HTML", "PDF", "PNG", "KML", "KMZ", "SUMO", "TNTP", "TIGER"}
# A sentence that gives a symbol or a short name to something that has just been said in words.
GIVEN = re.compile(r"The paper’s symbol for this is [^.]+\.|Commands call it [\w-]+\.")


def is_spelled_out(short, text):
    """Whether the text has words with these initials, and then the abbreviation in brackets."""
    initials = r"\w* ".join(short)
    return bool(re.search(rf"\b{initials}\w* \({short}\)".replace(r"\w* ", r"\w* (?:of )?"), text, re.IGNORECASE))


def unexplained(texts):
    """Each abbreviation that a text uses without its meaning, with that text."""
    found = {}
    for text in texts:
        for short in ABBREVIATION.findall(GIVEN.sub("", text)):
            if short not in KINDS_OF_FILE and not is_spelled_out(short, text):
                found[short] = text
    return found


def test_the_check_finds_what_it_looks_for():
    bad = ["sisr and tbas are level.", "At its worst (Noe).", "Liu’s σ: roads differ.", "Van (MEET)", "Adaptive GA"]
    assert set(unexplained(bad)) == {"sisr", "tbas", "Noe", "σ", "MEET", "GA"}
    assert not unexplained(
        ["A genetic algorithm (GA) breeds. The GA ends.", "311 g CO₂ as CSV", wording.symbol_note("σ")]
    )


@pytest.fixture
def session():
    """A small town with every kind of setting switched on, so that every control is drawn."""
    town = engine.load_scenario("grid")
    session = Session(town)
    session.pin("Before")
    changes = {
        "traffic.background": {"preset": "liu", "spread_kmh": 2},
        "traffic.junction_delay": {},
        "trip.method": {"name": "gpa"},
        "emission_model": "cmem-truck",
        "fleet.stops": town.settings.model_dump(mode="json", exclude_none=True)["fleet"]["stops"][:5],
    }
    session.advance(town.with_settings(with_changes(town.settings, changes)))
    session.preferences.explaining = True
    return session


@pytest.mark.slow
@pytest.mark.parametrize("view", VIEWS)
def test_no_view_has_an_abbreviation_without_its_meaning(session, view):
    session.selection.view = view
    texts = draw(session, export_menu=True).texts
    assert len(texts) > 30
    assert not unexplained(texts)


@pytest.mark.slow
def test_nor_has_any_question_tool_or_study(session):
    selection = session.selection
    selection.traffic_tool = "closure"
    texts = draw(session).texts
    selection.view = "Trip"
    for selection.trip_question in trip.QUESTIONS:
        texts += draw(session).texts
    selection.view = "Studies"
    studies = session.background.studies
    studies.roads = studies.draws = 2
    studies.type_values(studies.varied_paths(session.settings)[0], "2, 3")
    for studies.kind in KINDS:
        studies.start(session.scenario, jam=0)
        texts += draw(session).texts
    assert {"Each case", "All roads tried", "Draws"} <= set(texts)
    assert not unexplained(texts)


@pytest.mark.slow
def test_nor_has_the_lab(session):
    session.selection.view = "Lab"
    lab = session.background.lab
    texts = []
    for first in range(0, len(METHODS), 6):
        lab.methods = list(METHODS)[first : first + 6]
        texts += draw(session).texts
    for experiment, methods in (("fleet", ["sisr", "savings"]), ("trip", ["heuristic2", "gpa", "default"])):
        lab.choose(experiment)
        lab.methods = methods
        lab.seconds = 0.1
        lab.seeds = 1
        lab.start(session.scenario)
        lab.work.wait()
        lab.seconds = 1
        texts += draw(session).texts
    assert texts.count("Results") == 2
    lab.choose("fleet")
    lab.methods = ["frsa"]
    with pytest.raises(engine.InputError, match=r"^“Ripple spreading” plans"):
        lab.start(session.scenario)
    assert not unexplained([*texts, *(experiment.title for experiment in EXPERIMENTS.values())])


def test_nor_has_the_list_of_lessons():
    assert not unexplained(text for lesson in LESSONS for text in (lesson.title, lesson.summary, lesson.to_try))


def test_a_message_names_methods_as_the_page_does():
    said = method_wording.in_plain_words("vns takes up to 9 stops. Choose another method, such as sisr.")
    assert said == "“Shaking” takes up to 9 stops. Choose another method, such as “Greenlane’s own”."
    assert method_wording.in_plain_words("vnsb finds no savings.") == "“Shaking with immigrants” finds no savings."


def test_an_example_is_named_for_what_it_shows():
    assert engine.load_scenario("zheng").settings.name == "Deliveries with preferred times"


@pytest.mark.parametrize(
    ("write", "value", "text"),
    [
        (wording.percent, 0, "0%"),
        (wording.percent, 0.0004, "under 0.1%"),
        (wording.percent, 0.0006, "0.1%"),
        (wording.distance, 0.3, "under 1 m"),
        (wording.milliseconds, 0.0002, "under 1 ms"),
        (wording.speed, 0.3, "under 1 km/h"),
        (lambda grams: wording.signed(grams, wording.mass), -0.3, "about 0 g"),
        (lambda most: words.share_range(-0.0001, most), 0.02, "0 to 2.0%"),
        (lambda most: words.share_range(-0.0001, most), 0.0001, "0%"),
    ],
)
def test_something_is_never_written_as_nothing(write, value, text):
    assert write(value) == text


@pytest.mark.parametrize(("cost", "text"), [(1000.1, "costs the same"), (1031, "costs 3.1% more")])
def test_a_cost_is_compared_in_ordinary_words(cost, text):
    before, after = (Result({Measure.COST: Figure.exact(value)}) for value in (1000, cost))
    assert words.does(judge(before, after, [Measure.COST]), Measure.COST) == text


def test_places_are_named_by_their_streets():
    town = engine.load_scenario("grid")
    network = town.network
    high_street = town.jams[0].arc
    junction = network.spot_at(network.graph.tail[high_street])
    along, _ = network.snap(*(0.7 * network.shapes.first[high_street] + 0.3 * network.shapes.last[high_street]))
    crossing = describe_spot(network, junction).replace("High Street", "").replace(" at ", "")
    assert "Avenue" in crossing
    assert describe_spot(network, along) == f"High Street near {crossing}"

    moved = town.with_settings(with_changes(town.settings, {"trip.origin": {"node": network.node_ids[junction.node]}}))
    (row,) = inputs.differences({"Before": town, "After": moved}).to_dict("records")
    assert row["Input"] == "Trip: Origin"
    assert row["After"].startswith(describe_spot(network, junction))
