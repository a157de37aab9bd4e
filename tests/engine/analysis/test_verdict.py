"""The judge's rules, on results that are written down by hand and on random ones."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.analysis.verdict import Aspect, Figure, Measure, Result, Shortfall, judge
from engine.analysis.year import Year

MEASURES = (Measure.CO2, Measure.TIME)
OPPOSITE = {"better": "worse", "worse": "better"}


def result(grams=1000, seconds=600, noise=0.0, job=None, **shortfalls):
    figures = {Measure.CO2: Figure.give_or_take(grams, noise), Measure.TIME: Figure.give_or_take(seconds, noise)}
    return Result(figures, {Shortfall(kind): amount for kind, amount in shortfalls.items()}, job or {})


@pytest.mark.parametrize(
    ("before", "after", "outcome"),
    [
        (result(), result(grams=900), "better"),
        (result(), result(seconds=700), "worse"),
        (result(), result(grams=1100, seconds=500), "mixed"),
        (result(), result(grams=1000.4), "same"),
        (result(noise=0.02), result(grams=985, noise=0.02), "same"),
        (result(noise=0.02), result(grams=975, noise=0.02), "better"),
        (result(), result(grams=1, unserved=1), "worse"),
        (result(), result(grams=1, late_stops=1, late_s=5), "worse"),
        (result(), result(grams=1, overtime_s=1), "worse"),
        (result(overtime_s=600), result(overtime_s=630), "same"),
        (result(late_stops=1, late_s=60), result(late_stops=1, late_s=600), "worse"),
        (result(late_stops=2, late_s=60), result(late_stops=1, late_s=600), "better"),
        (result(unserved=1), result(late_stops=1), "mixed"),
        (result(), Result({}, {Shortfall.CUT_OFF: 1}), "worse"),
        (result(job={Aspect.STOPS: "ab"}), result(grams=1, job={Aspect.STOPS: "a"}), "not_comparable"),
        (result(grams=0), result(grams=9140), "worse"),
    ],
)
def test_each_rule_gives_its_verdict(before, after, outcome):
    assert judge(before, after, MEASURES).outcome == outcome


def test_leaving_out_another_stop_is_not_comparable_but_leaving_out_more_is_worse():
    before = result(job={Aspect.STOPS_SERVED: "ab"}, unserved=1)
    assert judge(before, result(1, job={Aspect.STOPS_SERVED: "ac"}, unserved=1), MEASURES).outcome == "not_comparable"
    assert judge(before, result(1, job={Aspect.STOPS_SERVED: "a"}, unserved=2), MEASURES).outcome == "worse"


def test_growth_from_nothing_has_no_share():
    assert judge(result(grams=0), result(grams=9140), MEASURES).changes[Measure.CO2].share_saved is None


def test_lost_service_ranks_above_any_co2():
    afters = [result(grams=900), result(grams=5000), result(grams=10, late_stops=3), result(grams=1, unserved=1)]
    harms = [judge(result(), after, MEASURES).harm for after in afters]
    assert harms == sorted(harms)


def test_a_year_multiplies_trips_but_not_deliveries():
    verdict, year = judge(result(), result(grams=900), MEASURES), Year(200, 3, 80)
    assert year.saving(verdict, of_a_trip=True) == {Measure.CO2: 100 * 200 * 3}
    assert year.saving(verdict, of_a_trip=False) == {Measure.CO2: 100 * 200}
    assert year.carbon_cost(2e6) == 160


results = st.builds(
    result,
    grams=st.sampled_from([0, 990, 1000, 1000.5]) | st.floats(0, 2000),
    seconds=st.floats(0, 1200),
    noise=st.sampled_from([0, 0.01, 0.04]),
    job=st.sampled_from([{Aspect.STOPS: "a"}] * 4 + [{Aspect.STOPS: "b"}]),
    unserved=st.sampled_from([0, 0, 1, 2]),
    late_stops=st.sampled_from([0, 0, 1]),
    overtime_s=st.sampled_from([0, 0, 100, 130, 900]),
)


@given(results, results)
def test_swapping_the_sides_swaps_better_and_worse(one, other):
    outcome = judge(one, other, MEASURES).outcome
    assert judge(other, one, MEASURES).outcome == OPPOSITE.get(outcome, outcome)


@given(results)
def test_a_result_against_itself_is_the_same(one):
    assert judge(one, one, MEASURES).outcome == "same"


@given(results, results, st.sampled_from([Shortfall.UNSERVED, Shortfall.LATE, Shortfall.CUT_OFF]))
def test_losing_service_is_never_better_and_has_no_yearly_saving(before, other, kind):
    after = Result(other.figures, {**other.shortfalls, kind: before.shortfalls.get(kind, 0) + 1}, other.job)
    verdict = judge(before, after, MEASURES)
    assert verdict.outcome != "better"
    assert not verdict.saves(Measure.CO2)
    assert Year(250, 1, 100).saving(verdict, of_a_trip=False) is None
