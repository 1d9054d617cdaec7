import doctest
import pickle
from datetime import date

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import xlcurve
from tests.formulas.sheet import MATURITIES, QUOTES, table
from tests.support import EXAMPLES, ROOT
from xlcurve import ArbitrageError, Curve, XlcurveError, api, build_curve
from xlcurve import formulas as f

FRAME = pd.DataFrame({"maturity": MATURITIES, "quote": QUOTES})
T, FLOWS = [2.5, 12.0], [[2.5, 100.0], [12.0, -40.0]]


@pytest.fixture(scope="module")
def curve():
    return build_curve(FRAME, paths=200)


def test_the_public_names():
    assert xlcurve.__all__ == ["ArbitrageError", "Curve", "FitError", "XlcurveError", "build_curve"]
    assert not hasattr(xlcurve, "calibrate")


def test_the_examples_in_docstrings_and_the_manual_run(monkeypatch):
    monkeypatch.chdir(ROOT)
    results = [doctest.testmod(module) for module in (xlcurve, api)]
    manual, flags = (
        str(ROOT / "docs" / "python.md"),
        doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS,
    )
    results.append(doctest.testfile(manual, module_relative=False, optionflags=flags))
    assert all(result.attempted and not result.failed for result in results)


@pytest.mark.parametrize(
    "quotes",
    [
        FRAME,
        FRAME.reindex(range(16)),
        FRAME.reindex(range(16)).convert_dtypes(),
        FRAME.set_index("maturity"),
        FRAME.set_index("maturity")["quote"],
        FRAME.to_dict("records"),
        FRAME.to_dict(),
        {"maturity": FRAME["maturity"], "quote": map(float, QUOTES)},
        pd.Series(QUOTES, map(int, MATURITIES)),
        {"maturity": np.array(MATURITIES), "quote": np.array(QUOTES), "type": "swap"},
        dict(zip(MATURITIES, QUOTES, strict=True)),
        table(),
    ],
)
def test_every_form_of_table_gives_the_formulas_curve(quotes):
    assert [[build_curve(quotes).to_cell()]] == f.CURVE(table())


def test_an_index_of_row_numbers_is_never_read_as_maturities():
    for quotes in (FRAME["quote"], FRAME[["quote"]], FRAME["quote"][FRAME["quote"] > 0.01]):
        with pytest.raises(XlcurveError, match="maturit"):
            build_curve(quotes)
    with pytest.raises(XlcurveError, match="no maturity column"):
        build_curve(FRAME[["quote"]].iloc[1:].rename_axis("id"))


def test_each_method_mirrors_its_formula(curve):
    cell = curve.to_cell()
    for values, result in [
        (curve.df(T), f.CURVE_DF(cell, T)),
        (curve.zero(T, "annual"), f.CURVE_ZERO(cell, T, "annual")),
        (curve.forward(T), f.CURVE_FWD(cell, T)),
        (curve.forward(T, 20), f.CURVE_FWD(cell, T, 20)),
        (curve.par(T, start=[1, 2]), f.CURVE_PAR(cell, T, [1, 2])),
        (curve.band(T, "zero", level=0.9), f.CURVE_BAND(cell, T, "zero", "level=90%")),
        (curve.bounds(T), np.array(f.CURVE_BOUNDS(cell, T))[:, 1:]),
        (curve.paths(T, 3, seed=4), f.CURVE_PATHS(cell, T, 3, None, "seed=4")),
        (curve.jacobian(T), f.CURVE_JACOBIAN(cell, T)),
        (curve.swap_flows("7Y", 0.01, 100, "2Y"), f.SWAP_FLOWS(cell, "7Y", 0.01, 100, "2Y")),
    ]:
        assert_allclose(values, np.squeeze(result), 1e-14)
    assert curve.info() == dict(f.CURVE_INFO(cell))
    assert curve.pv(FLOWS)._asdict() == dict(f.CURVE_PV(cell, FLOWS))
    assert curve.risk(dict(FLOWS)).to_dict() == dict(f.CURVE_RISK(cell, FLOWS))
    notionals = curve.hedge(pd.Series(dict(FLOWS)), "keyrate")
    rows = notionals.to_dict() | curve.remaining_risk(FLOWS, notionals)
    assert rows == dict(f.CURVE_HEDGE(cell, FLOWS, "hedge=keyrate; residual=yes"))
    assert curve.fit()["fitted"].tolist() == [row[2] for row in f.CURVE_FIT(cell)[1:]]


def test_a_frame_of_flows_is_read_by_the_names_of_its_columns(curve):
    frame = pd.DataFrame(FLOWS, columns=["time", "Amount"])
    for flows in (frame, frame[["Amount", "time"]], frame.set_index("time"), pd.DataFrame(FLOWS)):
        assert curve.risk(flows).equals(curve.risk(FLOWS))


def test_notionals_may_be_a_list_a_mapping_or_a_series(curve):
    notionals = curve.hedge(FLOWS)
    for form in (notionals.tolist(), notionals.to_dict()):
        assert curve.remaining_risk(FLOWS, form) == curve.remaining_risk(FLOWS, notionals)


def test_one_point_gives_a_float_and_several_an_array(curve):
    assert type(curve.df(np.float32(2))) is type(curve.par("2Y")) is float
    assert curve.df([2]).shape == curve.forward(1, [2]).shape == (1,)
    assert curve.df(range(1, 4)).shape == curve.df(np.arange(3)).shape == (3,)


def test_dates_of_pandas_and_numpy():
    gilts = pd.read_csv(EXAMPLES / "gilts_1996-09-04.csv", parse_dates=["maturity"])
    settings = "frequency=2; ex_dividend=7; price=dirty"
    curve = build_curve(gilts, settings, date=np.datetime64("1996-09-04"))
    days = pd.date_range("2000-01-03", periods=2)
    expected = curve.df([date(2000, 1, 3), "2000-01-04"])
    for form in (days, days.to_series(), days.to_numpy().astype("M8[ns]")):
        assert (curve.df(form) == expected).all()


def test_curves_as_arguments_and_lambda_as_a_keyword(curve):
    credit = build_curve({5: "1%"}, type="cds", discount=curve, method="ou", lambda_=300)
    assert credit.info()["lambda"] == 300
    assert credit.par(5) == pytest.approx(0.01)


def test_a_curve_travels_as_a_cell_or_a_pickle(curve):
    for copy in (Curve.from_cell(curve.to_cell()), pickle.loads(pickle.dumps(curve))):
        assert copy.df(7.5) == curve.df(7.5)
    assert repr(curve) == "<Curve forward, 14 quotes>"


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda c: c.df([1, np.nan]), "none missing"),
        (lambda c: c.df([]), "none missing"),
        (lambda c: c.df(np.ones((2, 2))), "flat list"),
        (lambda c: c.df(np.timedelta64(30, "D")), "Give years"),
        (lambda c: c.pv([[1, 5], [2, np.nan]]), "row 2"),
        (lambda c: c.pv(pd.Series([5.0, 105.0])), "row numbers"),
        (lambda c: c.band(1, level=95), "level is 95"),
        (lambda c: c.hedge(FLOWS, "gamma"), "delta, keyrate, variance"),
        (lambda c: c.remaining_risk(FLOWS, [1.0]), "one for each quote"),
        (lambda c: c.remaining_risk(FLOWS, 1.0), "one for each quote"),
        (lambda c: c.remaining_risk(FLOWS, c.hedge(FLOWS).sort_values()), "table's order"),
        (lambda c: c.remaining_risk(FLOWS, dict.fromkeys(MATURITIES, 0.0)), "table's order"),
        (lambda c: c.pv(pd.DataFrame({"cash": [5.0], "when": [2.0]})), "named amount"),
        (lambda c: c.pv(pd.DataFrame({"amount": [5.0, 105.0]})), "row numbers"),
        (lambda c: c.pv(pd.DataFrame({"t": T, "amount": [5, 9], "id": [7, 8]})), "3 columns"),
        (lambda c: c.pv(pd.DataFrame({"amount": [5, 9], "id": [7, 8]}, T)), "index or its column"),
        (lambda c: build_curve(pd.Series([0.04], pd.Index([6.0], name="months"))), "as years"),
        (lambda c: build_curve(dict(FRAME, quote=FRAME["quote"][::-1])), "different orders"),
        (lambda c: build_curve(FRAME, flor=0), "Did you mean floor"),
        (lambda c: build_curve(FRAME, "floor=0", floor=-0.01), "twice"),
        (lambda c: build_curve(FRAME, reference=0.03), "not a Curve"),
        (lambda c: build_curve({"maturity": [1, 2], "quote": [0.02]}), "differ in length"),
    ],
)
def test_bad_input_raises(curve, call, words):
    with pytest.raises(XlcurveError, match=words):
        call(curve)


def test_an_arbitrage_has_its_own_exception():
    with pytest.raises(ArbitrageError, match="3Y"):
        build_curve({1: 0.04, 2: 0.04, 3: 0.01})


def test_bonds_are_measured_as_by_the_formula(curve):
    bonds = [["maturity", "coupon", "price"], [5, 0.02, 104.5], [10, 0.01, 96.25]]
    header, *rows = f.CURVE_BONDS(f.CURVE(table(), "paths=200")[0][0], bonds)
    frame = curve.bonds(pd.DataFrame(bonds[1:], columns=bonds[0]))
    assert list(frame.columns) == header
    assert_allclose(frame.iloc[:, 1:].to_numpy(float), [row[1:] for row in rows])
