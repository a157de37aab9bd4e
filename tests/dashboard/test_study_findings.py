"""What the studies say, and when their rows may be used again."""

import shutil
from dataclasses import fields, replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import engine
from dashboard.findings import inputs, studies
from dashboard.findings import sweep as sweep_findings
from engine import fingerprints
from engine.formats.scenario_files import files_fingerprint
from engine.network.network import Network
from engine.scenario.editing import with_changes
from engine.scenario.scenario import Scenario
from engine.studies import study as study_module
from engine.studies.planning import Planning
from engine.studies.robustness import robustness, spread
from engine.studies.study import Case
from engine.studies.sweep import sweep
from engine.studies.weak_points import weak_points
from tests.fork import G_PER_KM, TRIP, closure, fleet, fork, slowed
from tests.towns import network_of, scenario_of, trip

QUICK = Planning(iterations=30)
SAVED = Path(__file__).parents[1] / "saved"
CASES = Path(__file__).parents[1] / "cases"


def rows_of(study):
    """Runs every case of a study."""
    return [study.row(index) for index in range(len(study.cases))]


def test_a_sweep_of_vans_leads_with_the_stops_left_unserved():
    # A van carries 10, so each of the three stops needs its own.
    stops = [{"demand": 10}, {"demand": 10}, {"demand": 10}]
    study = sweep(fork(fleet=fleet(*stops)), {"fleet.vehicles.0.count": [1, 2, 3, 4]}, QUICK)
    finding = sweep_findings.finding(study, rows_of(study), "co2_g", {})
    # Three rounds of 20 km.
    assert finding.headline == (
        "In 2 of 4 cases the service differs (at worst 2 unserved). In the other 2, the fleet’s CO₂ stays at 10.94 kg."
    )
    [cases] = finding.exhibits()
    assert cases.rows["Time-dependent: left undone"].tolist() == ["2 unserved", "1 unserved", "", ""]
    [chart] = finding.aside
    *_, crosses = chart.figure.data
    assert list(crosses.text) == ["2 unserved", "1 unserved"]


def test_the_jam_that_makes_a_stop_unservable_is_the_weakest_point():
    roads = network_of(("a", "b", 10_000, 60), ("b", "a", 10_000, 60))
    scenario = scenario_of(roads, fleet=fleet({"windows": [["08:00", "08:15"]]}))
    # In this jam, the way there takes 40 min, and so misses the window.
    [jam_to_try] = fork([slowed()]).settings.traffic.congestion
    study = weak_points(scenario, 2, QUICK, jam_to_try)
    finding = studies.of_weak_points(study, rows_of(study), "fleet", "co2_g")
    assert finding.headline.endswith("with a jam there, the fleet leaves 1 stop unserved.")
    # The way back at 15 km/h adds 10 × (326.052 − 182.268) g.
    assert finding.exhibits()[0].rows["Harm"].tolist() == ["1 unserved", "+1.44 kg"]


def test_where_no_jam_matters_none_is_said_to_hurt(greenlane, bundle, tmp_path):
    # The trip is over long before the jam begins.
    scenario = fork([slowed(times="15:00 15:00 16:00 16:00")], trip=TRIP)
    _, output, _ = greenlane("weak-points", bundle(scenario), "--roads", 2, "--out", tmp_path / "w.csv")
    assert output.splitlines()[1] == "No jam tried adds to the greenest route’s CO₂."


def with_draws(scenario, *changes):
    """A study of robustness whose draws are given, not random."""
    study = robustness(scenario, 1, 0, 0, QUICK)
    as_forecast = {}
    cases = [Case({"draw": draw}, change) for draw, change in enumerate([as_forecast, *changes])]
    return replace(study, cases=cases)


def test_a_draw_without_the_jam_turns_the_saving_into_a_loss_and_a_jam_on_the_detour_makes_it_late():
    gone = {"traffic.congestion.0.speed_decrease": 0}
    moved = {"traffic.congestion.0": slowed("a", "c")}
    rows = rows_of(with_draws(fork([slowed()], trip=TRIP, fleet=fleet()), gone, moved))
    as_forecast, without_jam, _ = rows
    # The way round is 12 km at 60 km/h. The direct road is 10 km, at 15 km/h in the jam and else at 60.
    assert as_forecast["trip_saving"] == pytest.approx(1 - (12 * G_PER_KM[60]) / (10 * G_PER_KM[15]))
    assert without_jam["trip_saving"] == pytest.approx(1 - 12 / 10)
    assert [row["fleet_saving"] > 0 for row in rows] == [True, False, False]
    for subject in ("trip", "fleet"):
        found = spread(rows, subject)
        assert found.saving_draws == 0
        assert found.late_before == 0
        assert found.late_after == 1


def test_the_draws_vary_a_jams_strength_as_asked():
    study = robustness(fork([slowed()], trip=TRIP), 200, 0, 0.3, QUICK)
    _, *draws = rows_of(study)
    hours = np.array([row["shortest_duration_s"] / 3600 for row in draws])
    speeds_kmh = 10 / hours
    # The jam leaves a quarter of the speed, to a power whose logarithm is normal. Few draws meet the floor of 5 km/h.
    powers = np.log(speeds_kmh / 60) / np.log(0.25)
    assert np.log(powers).std() == pytest.approx(0.3, abs=0.04)


def test_robustness_names_unserved_stops_first():
    study = robustness(fork([slowed()], fleet=fleet({}, {"demand": 99})), 3, 0, 0, QUICK)
    assert studies.of_robustness(study, rows_of(study)).headline == (
        "Both plans leave 1 stop unserved. "
        "If the forecast is wrong, the time-dependent plan saves CO₂ beyond the noise in all 3 draws."
    )


@pytest.mark.parametrize(
    ("depart", "arrive_by", "late", "note"),
    [
        ("08:00", "07:55", "3 of 3", "The trip leaves after its deadline of 07:55, so it is always late."),
        ("23:30", "00:30", "0 of 3", "The trip is late if it arrives after 00:30 the next day."),
    ],
)
def test_a_deadline_before_the_departure_is_missed_or_tomorrows(depart, arrive_by, late, note):
    study = robustness(fork([slowed()], trip=trip("a", "b", depart, arrive_by=arrive_by)), 3, 0, 0, QUICK)
    finding = studies.of_robustness(study, rows_of(study))
    _, lateness = finding.cards
    assert lateness.value == late
    assert finding.note == note


def test_a_saving_bought_with_lateness_is_not_quoted():
    # The greenest route waits at the closure and arrives at 08:15. The shortest goes round, and arrives at 08:12.
    night = slowed(times="01:00 01:00 02:00 02:00")
    study = robustness(fork([night], [closure("08:05")], trip=trip("a", "b", arrive_by="08:13")), 3, 0, 0, QUICK)
    finding = studies.of_robustness(study, rows_of(study))
    assert finding.headline.startswith("In all 3 draws the greenest route does not give the same service.")
    assert finding.cards[0].value == "—"


def test_a_sweep_leads_with_cases_that_cut_the_trip_off():
    scenario = fork(closures=[closure("01:00", "00:00", "b", "a")], trip=trip("b", "a"))
    study = sweep(scenario, {"traffic.closures.0.end": ["01:00", "24:00"]}, QUICK)
    finding = sweep_findings.finding(study, rows_of(study), "co2_g", {})
    assert finding.headline == "In 1 of 2 cases there is no result. In 1 case, the greenest route’s CO₂ is 1.82 kg."
    assert "cannot be reached" in finding.note


def key(scenario, planning=QUICK):
    """The key under which a case's row is kept. The row is used again only while the key stays the same."""
    return sweep(scenario, {"traffic.min_speed_kmh": [5]}, planning).keys[0]


@pytest.mark.parametrize(
    "changes",
    [
        {"traffic.congestion.0.expansions": 2},
        {"trip.depart": "08:01"},
        {"fleet.stops.0.demand": 2},
        {"emission_model": "copert-van"},
    ],
)
def test_every_part_of_the_settings_is_in_a_key_but_not_the_labels(changes):
    scenario = fork([slowed()], trip=TRIP, fleet=fleet())
    assert key(scenario.with_settings(with_changes(scenario.settings, changes))) != key(scenario)
    renamed = with_changes(scenario.settings, {"name": "Other", "year.working_days": 200})
    assert key(scenario.with_settings(renamed)) == key(scenario)


def altered(value):
    """Something of the same kind, with other contents."""
    if isinstance(value, bool):
        return not value
    if isinstance(value, tuple) and not value:
        return ((0, 1),)
    if isinstance(value, tuple):
        return value._replace(**{value._fields[0]: altered(value[0])})
    if isinstance(value, pd.Categorical):
        return value.rename_categories(lambda name: f"{name}x")
    if isinstance(value, pd.Index):
        return value + "x"
    return ~value if value.dtype == bool else value + 1


@pytest.mark.parametrize("name", sorted({field.name for field in fields(Network)} - {"source", "notes", "backdrop"}))
def test_every_part_of_the_network_is_in_a_key(name):
    scenario = fork()
    network = replace(scenario.network, **{name: altered(getattr(scenario.network, name))})
    assert key(Scenario(scenario.settings, network)) != key(scenario)


def test_the_version_the_budget_and_the_chosen_plans_are_in_a_key(monkeypatch):
    scenario = fork([slowed()], fleet=fleet())
    before = key(scenario)
    assert key(scenario, Planning(iterations=QUICK.iterations + 1)) != before

    study = robustness(scenario, 1, 0, 0, QUICK)
    chosen = study.measure.fleet
    other_plans = replace(study.measure, fleet=replace(chosen, time_dependent=chosen.fixed))
    assert replace(study, measure=other_plans).keys != study.keys

    monkeypatch.setattr(fingerprints, "version", lambda _: "99")
    monkeypatch.setattr(study_module, "engine_fingerprint", fingerprints.engine_fingerprint.__wrapped__)
    assert key(scenario) != before


def test_a_value_of_an_unknown_kind_is_refused_rather_than_left_out_of_a_fingerprint():
    with pytest.raises(TypeError, match="a set has no fingerprint"):
        fingerprints.fingerprint({1, 2})


@pytest.mark.slow
@pytest.mark.parametrize(
    ("row", "duration_s"), [("0,1,08:00,900", 900), ("1,0,08:00,1800", 60)], ids=["another speed", "another arc"]
)
def test_other_speeds_under_the_same_name_are_noticed_everywhere(greenlane, tmp_path, row, duration_s):
    # The trip is the arc from 0 to 1. It takes 60 s at free flow, and 1,800 s in the file as it was.
    source = shutil.copytree(CASES / "obs_floor", tmp_path / "case") / "s.json"
    command = ["sweep", source, "--vary", "trip.depart=08:00", "--out", tmp_path / "out.csv"]
    before = engine.load_scenario(source)
    files_before = files_fingerprint(str(source), before.settings)
    greenlane(*command)
    source.with_name("o.csv").write_text(f"from,to,time,travel_time_s\n{row}\n")

    after = engine.load_scenario(source)
    assert files_fingerprint(str(source), after.settings) != files_before
    assert inputs.differences({"a": before, "b": after}).to_numpy().tolist() == [
        ["Observed speeds: contents", "version 1", "version 2"]
    ]
    _, _, errors = greenlane(*command)
    assert "stale" in errors
    assert pd.read_csv(tmp_path / "out.csv")["fastest_duration_s"][0] == pytest.approx(duration_s)
    assert pd.read_csv(tmp_path / "out.stale.csv")["fastest_duration_s"][0] == pytest.approx(1800)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "flags"),
    [
        ("sweep", ["--vary", "traffic.congestion.0.expansions=2,6"]),
        ("weak-points", ["--roads", 2]),
        ("robustness", ["--draws", 2]),
    ],
)
def test_a_study_saved_by_the_first_release_is_kept_as_stale_and_run_again(greenlane, tmp_path, command, flags):
    saved = SAVED / f"{command}-1.csv"
    out = tmp_path / "out.csv"
    shutil.copy(saved, out)
    code, _, errors = greenlane(command, "grid", *flags, "--iterations", 50, "--out", out)
    assert code == 0
    assert "kept as out.stale.csv" in errors
    assert (tmp_path / "out.stale.csv").read_bytes() == saved.read_bytes()
    old = pd.read_csv(saved)
    new = pd.read_csv(out)
    assert set(old.columns) <= set(new.columns)
    assert new["greenest_co2_g"][0] == pytest.approx(old["greenest_co2_g"][0])
