"""Meetings and turns, on made-up curves whose steps are known."""

from datetime import date, timedelta
from itertools import pairwise

import numpy as np
import pytest

from tests.curves import options
from tests.methods.test_consistency import assert_jacobian, assert_sound
from xlcurve import Curve, XlcurveError, build_curve
from xlcurve.fitting.calibrate import calibrate
from xlcurve.fitting.definition import Definition
from xlcurve.formulas import CURVE, CURVE_BAND, CURVE_INFO, CURVE_MEETINGS
from xlcurve.formulas.curves import built
from xlcurve.market.dates.calendars import add_months
from xlcurve.market.dates.tenors import Tenor
from xlcurve.market.market import Market
from xlcurve.market.meetings import published
from xlcurve.market.quotes import Contract, Event, Quotes

BP = 1e-4
METHODS = ["forward", "loglinear"]
OVERNIGHT = Contract(Tenor(1, "ON"), "deposit")
TODAY = date(2023, 8, 17)
TURN = date(2023, 12, 29), date(2024, 1, 2)


def months(*counts):
    return [Contract(Tenor(count, "M")) for count in counts]


def years(today, *days):
    return np.array([(day - today).days / 365 for day in days])


def next_meetings(today, count=8):
    return [day for day in published("USD-SOFR") if day > today + timedelta(6)][:count]


def instruments(kind, today, meetings):
    first = today.replace(day=1)
    return {
        "tenors": [OVERNIGHT, *months(*range(1, 13))],
        "a whole curve": months(*range(1, 13), 18, 24, 36, 60, 120),
        "few tenors": [OVERNIGHT, *months(1, 3, 6, 9, 12, 24)],
        "meeting dates": [
            OVERNIGHT,
            *(Contract(end, "swap", start) for start, end in pairwise(meetings)),
        ],
        "futures": [
            OVERNIGHT,
            *(
                Contract(add_months(first, n + 1), "future", add_months(first, n), priced=True)
                for n in range(2, 14)
            ),
        ],
    }[kind]


def fitted(today, contracts, df, events, method="forward", **given):
    """A curve from the quotes that a true curve gives."""
    legs = Market(today, "USD-SOFR").legs(tuple(contracts))
    quotes = Quotes(tuple(contracts), tuple(legs.quotes(df(legs.times))), events=tuple(events))
    return calibrate(Definition(quotes, options(method, **given), today, "USD-SOFR"))


def staircase(times, steps, first=0.045):
    return lambda t: np.exp(-first * t - np.maximum(t[:, None] - times, 0) @ steps)


def stepped(kind, seed, method, first=0.045):
    rng = np.random.default_rng(seed)
    today = date(2023, 1, 3) + timedelta(int(7 * rng.integers(60) + rng.integers(3)))
    days = next_meetings(today)
    steps = BP * (rng.choice([-50, -25, 0, 0, 25, 50], 8) if seed % 2 else rng.normal(-10, 8, 8))
    df = staircase(years(today, *days), steps, first)
    events = [Event("meeting", day) for day in days]
    return fitted(today, instruments(kind, today, days), df, events, method), df, steps


def determined(calibration, df):
    """The steps that a pure staircase through these quotes could not take otherwise."""
    legs, times = calibration.conditions.legs, [0.0, *calibration.options.jumps.meetings]
    p = df(legs.times)
    rows = (legs.gradient(p)[1] * p) @ np.maximum(legs.times[:, None] - times, 0)
    rows /= np.abs(rows).max(axis=1, keepdims=True)
    return np.diag(np.linalg.inv(rows.T @ rows + 1e-10 * np.eye(len(times))))[1:] < 300**2


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("kind", ["tenors", "a whole curve", "meeting dates", "futures"])
@pytest.mark.parametrize("seed", range(4))
def test_steps_that_the_quotes_determine_come_back(seed, kind, method):
    calibration, df, steps = stepped(kind, seed, method)
    known, times = determined(calibration, df), np.array(calibration.options.jumps.meetings)
    before, after = (calibration.curve.forward(times + side) for side in (-1 / 365, 0.0))
    assert known.sum() >= 5
    assert (after - before)[known] == pytest.approx(steps[known], abs=0.5 * BP)
    # The index accrues by ACT/360, and compounds daily.
    changes = Curve(calibration).meetings(paths=100)["change_bp"].to_numpy()
    assert changes[known] == pytest.approx(steps[known] / BP * 360 / 365, abs=0.5)


def test_steps_that_the_quotes_leave_open_lie_in_their_bands():
    inside = []
    for seed in range(10):
        calibration, df, steps = stepped("few tenors", seed, "forward")
        table, true = Curve(calibration).meetings(paths=1_000), steps / BP * 360 / 365
        held = (table["lower_bp"] <= true) & (true <= table["upper_bp"])
        inside += held[~determined(calibration, df)].tolist()
    assert len(inside) > 50 and np.mean(inside) >= 0.92


@pytest.mark.parametrize("method", METHODS)
def test_the_rate_stays_at_the_overnight_quote_until_the_first_meeting(method):
    calibration = stepped("meeting dates", 1, method)[0]
    t = np.linspace(0, calibration.options.jumps.meetings[0] - 1e-6, 50)
    assert calibration.curve.forward(t) == pytest.approx(0.045, abs=0.02 * BP)


def real_looking(events, method="forward", turn=0.0, **given):
    """A smooth inverted curve, which no staircase fits exactly."""
    start, end = years(TODAY, *TURN)

    def df(t):
        return np.exp(
            -0.04 * t + 0.02 * np.expm1(-t / 1.5) - turn * np.clip(t - start, 0, end - start)
        )

    return fitted(TODAY, months(*range(1, 13), 18, 24, 60, 120), df, events, method, **given)


MEETINGS = [Event("meeting", day) for day in next_meetings(TODAY, 10)]


def test_the_forward_jumps_at_meetings_alone_and_is_all_but_flat_between():
    curve = real_looking(MEETINGS).curve
    days = np.arange(3650)
    moves = np.abs(np.diff(curve.forward(days / 365))) / BP
    at = np.isin(days[1:], [(each.maturity - TODAY).days for each in MEETINGS])
    assert moves[at].min() > 3 and moves[~at].max() < 0.6


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("spread", [20 * BP, None])
def test_risk_and_paths_hold_with_meetings_and_a_turn(method, spread):
    calibration = real_looking([*MEETINGS, Event("turn", TURN[1], TURN[0], spread)], method)
    assert_jacobian(calibration)
    t = np.linspace(0, 12, 500)
    assert_sound(calibration, calibration.curve, t)
    if method == "forward":
        assert_sound(calibration, calibration.curve.sample(50, 1), t)


def test_rounding_does_not_choose_the_paths_of_a_staircase():
    """Its covariance is singular, so a careless root of it follows the last digits."""
    rows = [[f"{n}M", 0.044 - 0.0006 * n] for n in (1, 2, 3, 6, 9, 12)]
    t, paths = np.linspace(0, 1, 50), []
    for nudge in np.arange(6) * 1e-16:
        quotes = [["maturity", "quote"], *([tenor, rate + nudge] for tenor, rate in rows)]
        cell = CURVE(quotes, "date=2025-04-10; convention=USD-SOFR; meetings=auto")
        paths.append(built(cell).curve.sample(50, 1).forward(t))
    assert np.ptp(paths, axis=0).max() < 1e-5 * BP


@pytest.mark.parametrize("method", METHODS)
def test_steps_keep_a_floor_that_binds(method):
    days = next_meetings(TODAY)
    df = staircase(years(TODAY, *days), BP * np.array([-25, -24.9, 0, 0, 0, 25, 25, 25]), 0.005)
    events = [Event("meeting", day) for day in days]
    calibration = fitted(TODAY, months(1, 3, 6, 9, 12, 24), df, events, method)
    t = np.linspace(0, 3, 500)
    assert calibration.curve.binds
    assert_sound(calibration, calibration.curve, t)
    if method == "forward":
        assert_sound(calibration, calibration.curve.sample(50, 1), t)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("meetings", [[], MEETINGS])
@pytest.mark.parametrize("spread", [25 * BP, -600 * BP])
def test_a_given_turn_shows_on_its_own_days_and_no_others(method, meetings, spread):
    added = spread * 365 / 360
    plain = real_looking(meetings, method).curve
    turned = real_looking([*meetings, Event("turn", TURN[1], TURN[0], spread)], method, added).curve
    days = np.arange(800) + 0.5
    during = (days > (TURN[0] - TODAY).days) & (days < (TURN[1] - TODAY).days)
    gap = turned.forward(days / 365) - plain.forward(days / 365)
    assert during.sum() == 4
    assert gap == pytest.approx(added * during, abs=0.02 * BP)


@pytest.mark.parametrize("method", METHODS)
def test_the_quotes_estimate_a_turn_with_no_spread(method):
    days, (start, end) = next_meetings(TODAY), years(TODAY, *TURN)
    steps = staircase(years(TODAY, *days), np.full(8, -15 * BP))

    def df(t):
        return steps(t) * np.exp(-30 * BP * 365 / 360 * np.clip(t - start, 0, end - start))

    events = [*(Event("meeting", day) for day in days), Event("turn", TURN[1], TURN[0])]
    contracts = [*months(*range(1, 13)), Contract(date(2023, 12, 27))]
    info = Curve(fitted(TODAY, contracts, df, events, method)).info()
    assert info["turn 2023-12-29 to 2024-01-02"] == pytest.approx(30 * BP, abs=0.5 * BP)


@pytest.mark.parametrize("method", METHODS)
def test_one_bad_quote_is_not_fitted_by_wild_steps(method):
    today = date(2022, 5, 30)
    days = [day for day in published("USD-SOFR") if today < day < date(2024, 5, 30)]
    steps = BP * np.pad([50.0, 50, 40, 30, 25, 10], (0, len(days) - 6))
    true = staircase(years(today, *days), steps, 0.008)
    contracts = months(2, 4, 6, *range(12, 24), 27, 33, 180)
    end = Market(today, "USD-SOFR").time(Tenor(18, "M"))

    def df(t):
        return true(t) * np.exp(11 * BP * (np.abs(t - end) < 0.02))

    curve = fitted(today, contracts, df, [Event("meeting", day) for day in days], method).curve
    t = np.linspace(0.18, 1, 100)
    assert np.log(curve.df(t)) / t == pytest.approx(np.log(true(t)) / t, abs=3 * BP)


def test_events_that_are_over_change_nothing():
    past = [Event("meeting", TODAY), Event("turn", date(2023, 1, 3), date(2022, 12, 30), 0.01)]
    t = np.linspace(0, 12, 50)
    assert real_looking(past).curve.df(t).tolist() == real_looking([]).curve.df(t).tolist()


@pytest.mark.parametrize(
    ("events", "method", "cause"),
    [
        (MEETINGS, "krige", "method=krige has no steps.*method=forward"),
        ([Event("turn", TURN[0], TURN[1], 0.0)], "forward", "turn 2024-01-02 to 2023-12-29 has no"),
        ([Event("turn", TURN[1], TURN[0], x) for x in (BP, 2 * BP)], "forward", "overlaps"),
    ],
)
def test_what_cannot_be_honoured_is_named(events, method, cause):
    with pytest.raises(XlcurveError, match=cause):
        real_looking(events, method)


SCREEN = [["maturity", "quote"], ["1W", 0.0433], ["3M", 0.0424], ["6M", 0.0406], ["1Y", 0.0379]]
SOFR = "date=2025-04-10; convention=USD-SOFR"


def test_auto_is_the_published_schedule_and_equals_its_rows():
    auto = CURVE(SCREEN, f"{SOFR}; meetings=auto")
    header, *table = CURVE_MEETINGS(auto)
    assert header == ["meeting", "rate", "change_bp", "total_bp", "lower_bp", "upper_bp"]
    assert [row[0] for row in table[:3]] == ["2025-05-08", "2025-06-20", "2025-07-31"]
    assert dict(CURVE_INFO(auto))["last_meeting"] == table[-1][0] == "2027-03-18"
    assert [row[3] for row in table] == pytest.approx(np.cumsum([row[2] for row in table]))
    rows = [[*row, None] for row in SCREEN] + [[row[0], None, "meeting"] for row in table]
    rows[0][2] = "type"
    assert CURVE_MEETINGS(CURVE(rows, SOFR)) == CURVE_MEETINGS(auto[0][0] + " ")


def test_a_stepped_curve_with_no_band_names_only_a_method_that_takes_its_meetings():
    stepped = CURVE(SCREEN, f"{SOFR}; meetings=auto; method=loglinear")
    assert CURVE_MEETINGS(stepped)[1][4] == "no band: use method forward"
    assert CURVE_BAND(stepped, 0.5)[0][0].endswith("Use method forward.")


def test_the_rate_is_the_fixing_that_a_swap_between_two_meetings_compounds():
    curve = build_curve(SCREEN, SOFR, meetings="auto")
    (start, rate), (end, _) = curve.meetings()[["meeting", "rate"]].to_numpy()[2:4]
    days = [start + timedelta(n) for n in range((end - start).days + 1)]
    open_days = [day for day in days if day.weekday() < 5 and day != date(2025, 9, 1)]
    growth = np.prod([1 + rate * (b - a).days / 360 for a, b in pairwise(open_days)])
    assert growth == pytest.approx(curve.df(start) / curve.df(end), abs=1e-8)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ("convention=USD-SOFR; meetings=auto", "needs the curve's date"),
        ("date=2010-01-04; convention=USD-SOFR; meetings=auto", "knows the schedule from 2015"),
        ("date=2025-04-10; convention=JPY-TONA; meetings=auto", "no schedule for .*JPY-TONA"),
        (SOFR, "no meeting after its date"),
    ],
)
def test_meetings_are_never_invented(settings, cause):
    with pytest.raises(XlcurveError, match=cause):
        build_curve(SCREEN, settings).meetings()


def test_a_list_that_skips_meetings_leaves_the_forward_smooth_in_the_gap():
    t = np.linspace(0.2, 1.2, 100)
    plain, gapped = real_looking([]), real_looking([Event("meeting", TODAY + timedelta(600))])
    assert gapped.curve.forward(t) == pytest.approx(plain.curve.forward(t), abs=5e-4)


def test_a_turn_past_the_last_quote_leaves_the_band_as_wide_as_it_was():
    rows = [["maturity", "quote", "type", "start"], [0.5, 0.04, None, None], [1, 0.041, None, None]]
    curves = build_curve(rows), build_curve([*rows, [6.01, 0.001, "turn", 6]])
    plain, turned = (np.ptp(each.band([2, 4, 8], "zero"), axis=1) for each in curves)
    assert turned == pytest.approx(plain, rel=0.2)
