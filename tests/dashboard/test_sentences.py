"""What the page, the report and the terminal say. Every expected sentence is worked out by hand, in tests/fork.py."""

import json
import re
from html import unescape

import pytest

import engine
from dashboard.findings import comparison, fleet_wording, trip_wording, verdict_wording
from dashboard.findings import fleet as fleet_findings
from dashboard.findings import traffic as traffic_findings
from dashboard.findings import trip as trip_findings
from dashboard.findings.verdict_wording import Badge
from engine.analysis.comparison import Comparison, Side, Subject
from engine.analysis.random_trips import RandomTrips
from tests.fork import G_PER_KM, TRIP, closure, fleet, fork, slowed
from tests.towns import example, jam, network_of, scenario_of, trip

FREE = fork(trip=TRIP, fleet=fleet())
JAMMED = fork([slowed()], trip=TRIP, fleet=fleet())


def trip_finding(scenario):
    return trip_findings.finding(scenario, engine.compare_paths(scenario))


def fleet_finding(scenario):
    return fleet_findings.finding(scenario, engine.compare_plans(scenario, iterations=50))


@pytest.fixture
def compare(greenlane, bundle):
    """Runs `greenlane compare --json` on two scenarios, and returns what it prints."""

    def run(before, after, *flags):
        code, output, errors = greenlane("compare", bundle(before), bundle(after), "--json", "--iterations", 50, *flags)
        assert code == 0, errors
        return json.loads(output)

    return run


def side(name, scenario):
    plans = engine.compare_plans(scenario, iterations=50) if scenario.settings.fleet else None
    return Side(name, scenario, plans)


def comparison_finding(before, after, subject):
    first = side("Before", before)
    second = side("After", after)
    return comparison.finding(Comparison([first, second]), first, second, subject, after.settings)


def verdicts(result):
    return {result[subject]["verdict"] for subject in Subject}


def table(finding, title):
    return next(exhibit.rows for exhibit in finding.exhibits() if exhibit.title == title)


# One trip


def test_a_detour_round_a_jam_is_given_with_its_saving_and_its_extra_length():
    # 10 km at 15 km/h emit 3,261 g, and 12 km at 60 km/h emit 2,187 g.
    finding = trip_finding(fork([slowed()], trip=TRIP))
    assert finding.headline == "The greenest route emits 33% less CO₂ than the shortest and is 2.0 km longer."
    assert [card.value for card in finding.cards] == ["3.26 kg CO₂", "2.19 kg CO₂", "2.19 kg CO₂"]
    assert [card.badge for card in finding.cards] == [None, Badge("−33%", "gain"), Badge("−33%", "gain")]
    assert finding.cards[-1].remark == "proven optimal"


def test_a_long_closure_is_no_saving():
    # The driver of the shortest route goes round too, rather than wait ten hours.
    finding = trip_finding(fork(closures=[closure("18:00")], trip=TRIP))
    assert finding.headline == "Leaving at 08:00, no route is noticeably greener than the shortest."
    assert finding.cards[0].remark == "goes round a closure"


def test_a_greener_but_slower_route_gives_both_and_gets_no_green_badge():
    # Waiting 5 min emits 163 g, and the 2 km of the way round 365 g: 1,986 g against 2,187 g, in 15 min against 12.
    finding = trip_finding(fork(closures=[closure("08:05")], trip=TRIP))
    assert finding.headline == "The greenest route emits 9.2% less CO₂ than the shortest, but takes 3 min longer."
    greenest = finding.cards[-1]
    assert greenest.badge == Badge("−9.2%")
    assert greenest.warning == "waits 5 min at closures"


def test_a_greenest_route_that_misses_the_deadline_says_that_first():
    # Waiting for the road to open arrives at 08:15, and going round at 08:12.
    finding = trip_finding(fork(closures=[closure("08:05")], trip=trip("a", "b", arrive_by="08:13")))
    assert finding.headline == "The greenest route arrives after 08:13, and the shortest arrives in time."
    assert finding.cards[-1].badge == Badge("worse service", "loss")


def test_a_method_that_finds_no_path_says_so_and_claims_no_proof():
    grid = engine.load_network("grid")
    document = example()
    journey = document["trip"] | {"method": {"name": "dot", "horizon_minutes": 2}}
    scenario = scenario_of(grid, document["traffic"]["congestion"], trip=journey)
    finding = trip_finding(scenario)
    assert finding.headline.startswith("“Decreasing order of time (DOT)” found no path within its limits")
    assert finding.cards[-1].remark == "a stand-in, as none was found"
    assert engine.compare_paths(scenario).to_dict()["greenest"]["proven_optimal"] is False


def test_a_method_that_misses_the_greenest_path_states_its_gap():
    # In steps of 40 minutes the way round does not fit the horizon, so only the jammed road is found.
    method = {"name": "dot", "step_seconds": 2400, "horizon_minutes": 41}
    roads = network_of(("a", "b", 10_000, 15), ("a", "c", 6_000, 60), ("c", "b", 6_000, 60), ("a", "b", 13_000, 130))
    finding = trip_finding(scenario_of(roads, trip=trip("a", "b", method=method)))
    assert (
        finding.headline
        == "Leaving at 08:00, no greener route than the shortest was found, but one may save up to 33%."
    )
    assert finding.cards[-1].remark == "within 33% of optimal"


def test_advice_that_misses_the_deadline_is_not_praised():
    journey = trip("b", "a", arrive_by="09:00", speed_advice={"max_wait_minutes": 90})
    scenario = fork([slowed("b", "a", times="06:00 06:00 09:00 09:00")], trip=journey)
    paths = engine.compare_paths(scenario)
    headline = trip_findings.finding(scenario, paths, "advice").headline
    assert headline == "The advised drive arrives after 09:00. Going with the traffic arrives in time."


@pytest.mark.parametrize(
    ("gap", "text"), [(0, "proven optimal"), (0.0001, "within 0.1% of optimal"), (0.0231, "within 2.4% of optimal")]
)
def test_a_gap_is_rounded_up(gap, text):
    assert trip_wording.proof(gap) == text


def test_a_trip_is_set_among_random_ones():
    # Of the six pairs of nodes only a to b has a choice of roads, so about a sixth save anything.
    sample = engine.compare_paths(fork([slowed()], trip=TRIP)).among_random_trips()
    assert sample.count == 100
    assert sample.median_saving == 0
    assert sample.most_saving == pytest.approx(1 - (12 * G_PER_KM[60]) / (10 * G_PER_KM[15]))
    assert 8 <= sample.saving_as_much <= 26


def test_a_trips_standing_is_given_with_the_median_saving():
    sample = RandomTrips(count=100, median_saving=0.004, most_saving=0.2, saving_as_much=1)
    assert trip_wording.among_random_trips(sample) == (
        "Of 100 random trips that leave at the same time, 1 saves as much as this one. The median saves 0.4%."
    )


# One fleet


def test_a_fleets_saving_is_given_as_a_share_and_as_an_amount():
    # There and back, the fixed plan emits 3,261 + 1,823 g, and the other 2,187 + 1,823 g.
    finding = fleet_finding(fork([slowed()], fleet=fleet()))
    assert finding.headline == "Planning with the traffic saves 21% of the fleet’s CO₂, or 1.07 kg."
    assert finding.cards[-1].badge == Badge("−21%", "gain")


def test_overtime_leads_the_sentence_and_stands_on_the_card():
    # The fixed plan is back at 08:50, and the other at 08:22.
    finding = fleet_finding(fork([slowed()], fleet=fleet(shift_end="08:30")))
    assert finding.headline == "Fixed routes work 20 min of overtime. Planned with the traffic: none, for 21% less CO₂."
    assert [card.warning for card in finding.cards] == ["20 min overtime", "", ""]


def test_overtime_that_no_plan_avoids_is_said_too():
    # The only way back takes 40 min instead of 10.
    finding = fleet_finding(fork([slowed("b", "a")], fleet=fleet(shift_end="08:30")))
    assert finding.headline.endswith("Both work 20 min of overtime.")
    assert {card.warning for card in finding.cards} == {"20 min overtime"}


def test_the_other_objective_gets_its_own_credit():
    roads = network_of(("a", "b", 10_000, 15), ("a", "b", 12_000, 60), ("b", "a", 10_000, 60))
    finding = fleet_finding(scenario_of(roads, fleet=fleet() | {"baseline": "distance"}))
    assert finding.headline == "Planning for CO₂ instead of distance saves 21% of the fleet’s CO₂, or 1.07 kg."


def test_leaving_later_is_not_called_another_order():
    # Once the jam on the way back has cleared, the round emits twice 1,823 g instead of 1,823 + 3,261 g.
    early_jam = slowed("b", "a", times="06:00 06:00 09:00 09:00")
    finding = fleet_finding(fork([early_jam], fleet=fleet(latest_start="10:00")))
    assert finding.headline.startswith("Leaving later saves 28% of the fleet’s CO₂")
    [bars_of_causes] = finding.exhibits()[-1].figure.data
    assert [label.partition("<br>")[0].strip() for label in bars_of_causes.y] == ["Leaving later"]


@pytest.mark.slow
def test_a_saving_that_is_luck_is_about_the_same():
    grid = engine.load_scenario("grid")
    finding = fleet_findings.finding(grid, engine.compare_plans(grid))
    assert re.fullmatch(
        r".* saves 0\.\d to \d\.\d% of the fleet’s CO₂: about the same as fixed routes\.", finding.headline
    )
    assert finding.cards[-1].badge == Badge("about the same")


def test_a_large_saving_that_an_equally_good_fixed_plan_has_too_is_put_down_to_luck():
    job = fleet()
    job["vehicles"].append({"capacity": 10, "start": "13:00"})
    finding = fleet_finding(fork([slowed("b", "a")], fleet=job))
    # The morning van emits 1,823 + 3,261 g, and the afternoon van twice 1,823 g.
    assert finding.headline == (
        "Planning with the traffic saves 0 to 28% of the fleet’s CO₂, depending on the fixed plan’s luck."
    )
    assert finding.cards[-1].badge == Badge("may be luck")


# Two scenarios


def test_a_jam_makes_the_trip_and_the_fleet_worse(compare):
    # The trip goes from 10 km to 12, and the round from 20 km to 22, all at 60 km/h.
    result = compare(FREE, JAMMED)
    assert result["headline"] == (
        "The greenest route emits 20% more CO₂ in “After” than in “Before”. "
        "The fleet emits 10% more CO₂ in “After” than in “Before”."
    )
    assert verdicts(result) == {"worse"}
    assert result["trip"]["after"]["co2_g"] == pytest.approx(12 * G_PER_KM[60])


def test_without_the_jam_everything_is_better(compare):
    # The trip goes from 12 km to 10.
    result = compare(JAMMED, FREE)
    assert result["trip"]["headline"] == "The greenest route emits 17% less CO₂ in “After” than in “Before”."
    assert verdicts(result) == {"better"}


def test_a_scenario_is_the_same_as_itself(compare):
    assert verdicts(compare(JAMMED, JAMMED)) == {"same"}


def test_the_year_is_the_days_saving_times_250():
    # 2 km less at 182.268 g and 1 min each.
    [trip_row, _] = table(comparison_finding(JAMMED, FREE, Subject.TRIP), "Saved over a year").to_numpy().tolist()
    assert trip_row[1:] == ["365 g", "91.13 kg", "9.11", "8 h 20 min", "500 km"]
    assert table(comparison_finding(FREE, JAMMED, Subject.TRIP), "Saved over a year")["CO₂ a year"][0] == "−91.13 kg"


def test_fewer_vans_that_leave_stops_unserved_save_nothing(compare):
    stops = [{"demand": 10}, {"demand": 10}]
    # A van carries 10, so each stop needs its own.
    before = fork(fleet=fleet(*stops, count=2))
    after = fork(fleet=fleet(*stops, count=1))
    result = compare(before, after)
    assert result["fleet"]["verdict"] == "worse"
    assert result["headline"] == "“After” leaves 1 stop unserved, against none in “Before”."
    assert "trip" not in result
    finding = comparison_finding(before, after, Subject.FLEET)
    _, after_card = finding.cards
    assert after_card.badge == Badge("worse service", "loss")
    assert after_card.warning == "1 unserved"
    figures = table(finding, "Saved over a year").drop(columns=["Change", "Remark"])
    assert set(figures.iloc[0]) == {"—"}


def test_a_fleet_that_serves_nothing_does_not_emit_as_much(compare):
    result = compare(fork(fleet=fleet(capacity=0)), FREE)["fleet"]
    assert result["verdict"] == "better"
    assert result["headline"] == "“Before” leaves 1 stop unserved, against none in “After”."


def test_a_trip_that_is_cut_off_leads(compare):
    closures = [closure("24:00", "00:00"), closure("24:00", "00:00", "a", "c")]
    result = compare(FREE, fork(closures=closures, trip=TRIP))
    assert result["trip"]["verdict"] == "worse"
    assert result["headline"] == "The trip is cut off: it cannot be made in “After”."
    assert "co2_g" not in result["trip"]["after"]


def test_other_ends_and_other_stops_are_not_comparable(compare):
    result = compare(FREE, fork(trip=trip("a", "c"), fleet=fleet({"node": "c"})))
    assert result["trip"]["headline"] == (
        "Not comparable, as the trips have different ends: "
        "the greenest route’s CO₂ is 1.82 kg in “Before” and 1.09 kg in “After”."
    )
    assert result["trip"]["verdict"] == "not_comparable"
    assert result["fleet"]["verdict"] == "not_comparable"


def test_quicker_but_dirtier_is_mixed(compare):
    # The van waited 5 min for 1,986 g in 15 min. Now it must go round, for 2,187 g in 12 min.
    briefly_closed = fork(closures=[closure("08:05")], trip=TRIP)
    long_closed = fork(closures=[closure("18:00")], trip=TRIP)
    result = compare(briefly_closed, long_closed)["trip"]
    assert result["verdict"] == "mixed"
    assert (
        result["headline"]
        == "The greenest route emits 10% more CO₂ in “After” than in “Before”, but takes 20% less time."
    )


def test_a_change_that_binds_nothing_is_the_same_even_after_a_poor_search(greenlane, write):
    document = example()
    document["fleet"]["vehicles"][0]["shift_end"] = "23:00"
    _, output, _ = greenlane("compare", "grid", write("s.json", document), "--json", "--iterations", 3)
    result = json.loads(output)["fleet"]
    assert result["verdict"] == "same"
    assert result["before"]["co2_g"] == result["after"]["co2_g"]


def test_a_closed_road_is_slowed_most_of_all(compare):
    # For six hours, 10 km lose three quarters of their speed, or all of it.
    result = compare(fork([slowed()]), fork([slowed()], [closure("12:00", "06:00")]))
    assert result["traffic"]["verdict"] == "worse"
    assert result["headline"] == (
        "“After” slows as much road at its peak as “Before”, 10.0 km, but loses 33% more speed over the day."
    )


def test_a_small_hard_jam_at_another_hour_does_not_shrink_the_peak(compare):
    grid = engine.load_network("grid")
    wide = jam("61", "62", expansions=8, speed_decrease=0.03)
    hard = jam("94", "83", "16:00 17:00 18:00 19:00", expansions=3, speed_decrease=0.6)
    both = scenario_of(grid, [wide, hard])
    result = compare(scenario_of(grid, [wide]), both)
    assert result["headline"].startswith("“After” slows as much road at its peak as “Before”, 146 km")
    assert traffic_findings.finding(both).headline.startswith("At 08:00, 1 of 2 jams slows 146 km of road")


def test_dropping_a_deadline_makes_no_trip_better(compare):
    # The trip of 10 min was late, and is late no more only because nothing is due. The jam makes it 12 min.
    with_deadline = fork(trip=trip("a", "b", arrive_by="08:05"))
    jammed_without = fork([slowed()], trip=TRIP)
    assert compare(with_deadline, jammed_without)["trip"]["verdict"] == "worse"


# The traffic


@pytest.mark.parametrize(
    ("scenario", "headline"),
    [
        (fork(), "Traffic flows freely all day."),
        (fork([slowed()]), "At 06:00, 1 jam slows 10.0 km of road, down to 15 km/h."),
        (fork(closures=[closure("09:00")]), "At 08:00, 10.0 km of road is closed, and the rest flows freely."),
        (
            fork([slowed()], [closure("09:00", "08:00", "a", "c")]),
            "At 08:00, 1 jam slows 10.0 km of road, down to 15 km/h. Another 6.0 km is closed.",
        ),
    ],
)
def test_the_traffic_headline_speaks_of_one_moment(scenario, headline):
    assert traffic_findings.finding(scenario).headline == headline


def test_what_the_peak_does_not_show_is_noted():
    evening = slowed("a", "c", 6, "17:00 17:00 18:00 18:00")
    finding = traffic_findings.finding(fork([slowed(), evening], [closure("16:00", "15:00", "a", "c")]))
    assert finding.note == "Open roads are slowest at 17:00, at 6 km/h. 1 closure comes at another time."


# Counts and reports


def test_nearly_all_is_not_all():
    texts = [verdict_wording.some_of(part, 200, "draw") for part in (0, 1, 199, 200)]
    assert texts == ["none of 200 draws", "1 of 200 draws", "199 of 200 draws", "all 200 draws"]


def test_a_report_against_another_scenario_opens_with_the_comparison(greenlane, bundle, tmp_path):
    path = tmp_path / "report.html"
    code, _, _ = greenlane("report", bundle(JAMMED), "--against", bundle(FREE), "--out", path)
    assert code == 0
    page = path.read_text("utf-8")
    sections = re.findall(r'<section id="part-\d+"><p class="kicker">(\w+)', page)
    assert sections == ["Comparison", "Traffic", "Trip", "Fleet"]
    without_markup = re.sub(r"<(script|style).*?</\1>|<[^>]*>", " ", page, flags=re.DOTALL)
    text = " ".join(unescape(without_markup).split())
    assert "The fleet emits 10% more CO₂ in “After” than in “Before”." in text
    assert "The greenest route emits 33% less CO₂ than the shortest" in text
    # 1,073.3 g a day, on 250 days.
    assert "Greenest route instead of shortest 1.07 kg 268.3 kg 26.83 117 h −500 km" in text
    assert "random trips" in text
    assert len(engine.load_scenario(path).jams) == 1


def test_a_long_wait_at_a_closure_says_who_waits_and_for_which_stop():
    both_ways = [closure("10:00", "06:00"), closure("10:00", "06:00", "a", "c")]
    plans = engine.compare_plans(fork(closures=both_ways, fleet=fleet(start="08:00")), iterations=50)
    expected = (
        "Van 1 waits 2 h at a closure on its way to S1, as the search found no better way on this map. "
        "Its engine is taken to idle meanwhile."
    )
    assert fleet_wording.note(plans).startswith(expected)
