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
    return [study.row(index) for index in range(len(study.cases))]


def test_a_sweep_of_vans_leads_with_the_stops_left_unserved():
    study = sweep(fork(fleet=fleet(*[{"demand": 10}] * 3)), {"fleet.vehicles.0.count": [1, 2, 3, 4]}, QUICK)
    finding = sweep_findings.finding(study, rows_of(study), "co2_g", {})
    # Three rounds of 20 km.
    assert finding.headline == (
        "In 2 of 4 cases the service differs (at worst 2 unserved). In the other 2, the fleet’s CO₂ stays at 10.94 kg."
    )
    assert finding.exhibits()[0].rows.iloc[:, -1].tolist() == ["2 unserved", "1 unserved", "", ""]
    assert list(finding.aside[0].figure.data[-1].text) == ["2 unserved", "1 unserved"]


def test_the_jam_that_makes_a_stop_unservable_is_the_weakest_point():
    roads = network_of(("a", "b", 10_000, 60), ("b", "a", 10_000, 60))
    scenario = scenario_of(roads, fleet=fleet({"windows": [["08:00", "08:15"]]}))
    study = weak_points(scenario, 2, QUICK, fork([slowed()]).settings.traffic.congestion[0])
    finding = studies.of_weak_points(study, rows_of(study), "fleet", "co2_g")
    assert finding.headline.endswith("with a jam there, the fleet leaves 1 stop unserved.")
    # The way back at 15 km/h adds 10 × (326.052 − 182.268) g.
    assert finding.exhibits()[0].rows["Harm"].tolist() == ["1 unserved", "+1.44 kg"]


def test_where_no_jam_matters_none_is_said_to_hurt(greenlane, bundle, tmp_path):
    scenario = fork([slowed(times="15:00 15:00 16:00 16:00")], trip=TRIP)
    output = greenlane("weak-points", bundle(scenario), "--roads", 2, "--out", tmp_path / "w.csv")[1]
    assert output.splitlines()[1] == "No jam tried adds to the greenest route’s CO₂."


def with_draws(scenario, *changes):
    """A study of robustness whose draws are given, not random."""
    study = robustness(scenario, 1, 0, 0, QUICK)
    return replace(study, cases=[Case({"draw": draw}, change) for draw, change in enumerate([{}, *changes])])


def test_a_draw_without_the_jam_turns_the_saving_into_a_loss_and_a_jam_on_the_detour_makes_it_late():
    gone = {"traffic.congestion.0.speed_decrease": 0}
    moved = {"traffic.congestion.0": slowed("a", "c")}
    rows = rows_of(with_draws(fork([slowed()], trip=TRIP, fleet=fleet()), gone, moved))
    saved_g = 10 * G_PER_KM[15] - 12 * G_PER_KM[60]
    assert [row["trip_saving"] for row in rows[:2]] == pytest.approx([saved_g / (10 * G_PER_KM[15]), 1 - 12 / 10])
    assert [row["fleet_saving"] > 0 for row in rows] == [True, False, False]
    for subject in ("trip", "fleet"):
        found = spread(rows, subject)
        assert (found.saving_draws, found.late_before, found.late_after) == (0, 0, 1)


def test_the_draws_vary_a_jams_strength_as_asked():
    study = robustness(fork([slowed()], trip=TRIP), 200, 0, 0.3, QUICK)
    speeds_kmh = np.array([36_000 / row["shortest_duration_s"] for row in rows_of(study)[1:]])
    # The jam leaves a quarter of the speed, to a power whose logarithm is normal. Few draws meet the floor of 5 km/h.
    assert np.log(np.log(speeds_kmh / 60) / np.log(0.25)).std() == pytest.approx(0.3, abs=0.04)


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
    assert (finding.cards[1].value, finding.note) == (late, note)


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
    if isinstance(value, tuple):
        return value._replace(**{value._fields[0]: altered(value[0])})
    if isinstance(value, pd.Categorical):
        return value.rename_categories(lambda name: f"{name}x")
    if isinstance(value, pd.Index):
        return value + "x"
    return ~value if value.dtype == bool else value + 1


@pytest.mark.parametrize("name", [field.name for field in fields(Network) if field.name not in ("source", "notes")])
def test_every_part_of_the_network_is_in_a_key(name):
    scenario = fork()
    network = replace(scenario.network, **{name: altered(getattr(scenario.network, name))})
    assert key(Scenario(scenario.settings, network)) != key(scenario)


def test_the_version_the_budget_and_the_chosen_plans_are_in_a_key(monkeypatch):
    scenario = fork([slowed()], fleet=fleet())
    assert key(scenario, Planning(iterations=31)) != (before := key(scenario))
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


@pytest.mark.parametrize("row", ["0,1,08:00,900", "1,0,08:00,1800"], ids=["another speed", "another arc"])
def test_other_speeds_under_the_same_name_are_noticed_everywhere(greenlane, tmp_path, row):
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
    assert "stale" in greenlane(*command)[2]
    assert pd.read_csv(tmp_path / "out.csv")["fastest_duration_s"][0] == pytest.approx(900 if row[0] == "0" else 60)
    assert pd.read_csv(tmp_path / "out.stale.csv")["fastest_duration_s"][0] == pytest.approx(1800)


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
    shutil.copy(saved, out := tmp_path / "out.csv")
    code, _, errors = greenlane(command, "grid", *flags, "--iterations", 50, "--out", out)
    assert (code, "kept as out.stale.csv" in errors) == (0, True)
    assert (tmp_path / "out.stale.csv").read_bytes() == saved.read_bytes()
    old, new = pd.read_csv(saved), pd.read_csv(out)
    assert set(old) <= set(new)
    assert new["greenest_co2_g"][0] == pytest.approx(old["greenest_co2_g"][0])
