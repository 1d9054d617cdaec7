import codecs
import datetime

import pytest

from tests.inputs.files import CURVE, quotes, read
from tests.support import market_data
from xlcurve import limits
from xlcurve.errors import XlcurveError
from xlcurve.inputs.quote_files import QuoteFile

PLAIN = "maturity,quote\n6M,4.25\n1Y,4.1\n10Y,3.955\n"
GERMAN = "Laufzeit;Zinssatz (in %)\n6 Monate;4,25\n1 Jahr;4,1\n10 Jahre;3,955\n"
SAME_CURVE = {
    "plain": PLAIN,
    "byte-order mark": codecs.BOM_UTF8 + PLAIN.encode(),
    "Unicode text": PLAIN.replace(",", "\t").encode("utf-16"),
    "UTF-16 with no mark": PLAIN.encode("utf-16-be"),
    "UTF-32": PLAIN.encode("utf-32"),
    "old Mac line ends": PLAIN.replace("\n", "\r"),
    "German": f"Zinssätze\n{GERMAN}".encode("cp1252"),
    "Japanese": "期間,金利\n6ヶ月,4.25\n1年,4.1\n10年,3.955".encode("cp932"),
    "a stray byte in UTF-8": "期間,金利\n6ヶ月,4.25\n1年,4.1\n10年,3.955\n".encode() + b"caf\xe9",
    "declared separator": "sep=|\n" + PLAIN.replace(",", "|"),
    "aligned by spaces": "maturity  quote\n      6M   4.25\n      1Y   4.1\n     10Y   3.955",
    "quoted decimal commas": 'maturity,quote\n6M,"4,25"\n1Y,"4,1"\n10Y,"3,955"',
    "titles and footers": f"Swaps; close\n\n{PLAIN}Average,4.1\nSource: desk, 2024\nIndicative",
    "commented row": PLAIN + "# 30Y,3.5\n",
    "row of units": "tenor,rate\n,bp\n6M,425\n1Y,410\n10Y,395.5",
    "unit in a title": "Rates in basis points\ntenor,rate\n6M,425\n1Y,410\n10Y,395.5",
    "decimals": "Tenor,Mid\n6M,0.0425\n1Y,0.041\n10Y,0.03955",
    "own units": "term,rate\n6M,4.25%\n1Y,410bp\n10Y,0.03955",
    "a column of tenor units": "Term,Unit,Rate\n6,MO,4.25\n1,YR,4.1\n10,YR,3.955",
    "a column of rate units": "term,rate,unit\n6M,4.25,%\n1Y,410,bp\n10Y,3.955,percent",
    "Markdown": "| maturity | quote |\n|--|--|\n| 6M | 4.25 |\n| 1Y | 4.1 |\n| 10Y | 3.955 |",
    "no header": PLAIN.partition("\n")[2],
    "sideways": "maturity,6M,1Y,10Y\nquote,4.25,4.1,3.955",
    "a row of tenors": "6M,1Y,10Y\n4.25,4.1,3.955",
    "missing marks": PLAIN + "2Y,-\n3Y,n/a\n4Y,\n5Y,.\n7Y,NaN\n",
    "index column": ",maturity,quote\n0,6M,4.25\n1,1Y,4.1\n2,10Y,3.955",
    "index column last": "maturity,quote,\n6M,4.25,0\n1Y,4.1,1\n10Y,3.955,2",
    "repeated header": PLAIN.replace("1Y,", "maturity,quote\n1Y,"),
}


@pytest.mark.parametrize("content", SAME_CURVE.values(), ids=SAME_CURVE)
def test_ways_to_save_one_table(tmp_path, content):
    assert quotes(read(tmp_path, content)) == CURVE


def table(*values, header="maturity,quote", separator=","):
    rows = (f"{years}Y{separator}{value}" for years, value in enumerate(values, 1))
    return "\n".join([header.replace(",", separator), *rows])


@pytest.mark.parametrize(
    ("values", "settings", "unit", "first"),
    [
        ((4.25, 4.10, 3.95), "", "percent", 0.0425),
        ((0.1, 0.036, 0.127, 0.456), "", "percent", 0.001),
        ((-0.467, -0.2, -0.01), "", "percent", -0.00467),
        ((0.04, 0.045), "", "decimals", 0.04),
        ((425, 410, 395), "", "basis points", 0.0425),
        ((58, 54, 21), "type=cds", "basis points", 0.0058),
        ((0.0058, 0.0054), "convention=CDS", "decimals", 0.0058),
        ((0.150543, 0.273245, 0.16), "type=cds", "decimals", 0.150543),
        ((8.9, 10.9), "type=basis", "basis points", 0.00089),
    ],
)
def test_a_unit_is_inferred_once_with_a_notice(tmp_path, values, settings, unit, first):
    found = read(tmp_path, table(*values), settings)
    assert quotes(found)["1Y"] == first
    assert [unit in notice for notice in found.notices] == [True]


@pytest.mark.parametrize(
    ("values", "settings"),
    [
        ((0.004, 0.036, 0.127), ""),
        ((0.0425, 0.041, 3.95), ""),
        ((45, 42, 38), ""),
        ((99.5, 99.4), ""),
        (("4.25%", "4.1%", 0.2), ""),
        ((3, 9, 15), "type=cds"),
        ((0.58, 0.54), "type=cds"),
    ],
)
def test_an_ambiguous_unit_is_not_guessed(tmp_path, values, settings):
    with pytest.raises(XlcurveError, match=r"ambiguous.*unit=percent"):
        read(tmp_path, table(*values), settings)


def test_a_stated_unit_is_never_second_guessed(tmp_path):
    found = read(tmp_path, table(0.04, 0.07, header="tenor,rate_pct"))
    assert (quotes(found), found.notices) == ({"1Y": 0.0004, "2Y": 0.0007}, [])


def test_the_setting_overrules_a_header_aloud(tmp_path):
    found = read(tmp_path, table(0.04, header="tenor,rate_pct"), "unit=decimal")
    assert quotes(found) == {"1Y": 0.04}
    assert "says percent" in found.notices[0]


def test_noise_follows_the_inferred_unit(tmp_path):
    assert read(tmp_path, PLAIN, "noise=0.01").definition().quotes.noise == (1e-4,) * 3


@pytest.mark.parametrize(
    ("spreads", "decimal"), [(("950", "1,214"), "point"), (("950", "1.214"), "comma")]
)
@pytest.mark.parametrize("separator", [";", "\t"])
def test_thousands_of_basis_points_need_the_decimal_mark(tmp_path, spreads, decimal, separator):
    content = table(*spreads, header="tenor,spread_bp", separator=separator)
    with pytest.raises(XlcurveError, match="decimal=point or decimal=comma"):
        read(tmp_path, content, "type=cds")
    assert quotes(read(tmp_path, content, f"type=cds; decimal={decimal}"))["2Y"] == 0.1214


def test_another_cell_settles_the_decimal_mark(tmp_path):
    content = table("950,5", "1.214", header="tenor,spread_bp", separator=";")
    assert quotes(read(tmp_path, content, "type=cds")) == {"1Y": 0.09505, "2Y": 0.1214}


def test_prices_do_not_take_the_unit_of_rates(tmp_path):
    content = "type,maturity,coupon,quote\nbill,0.25,,5.2\nbill,0.5,,97.4\nbond,2,0.125,92.5"
    found = read(tmp_path, content).definition().quotes
    assert found.values == pytest.approx((0.052, 97.4, 92.5))
    assert found.contracts[2].coupon == 0.00125


def test_a_bond_list_is_read_by_price_and_not_by_yield(tmp_path):
    found = read(tmp_path, "maturity,coupon,price,yield\n2,4,99.5,4.26\n3,5,101,4.63")
    assert quotes(found) == {"2Y": 99.5, "3Y": 101}
    assert 'Ignored the column "yield".' in found.notices


@pytest.mark.parametrize(
    ("content", "values"),
    [
        ("type,maturity,coupon,spread,price\ncds,3,100,158,98.4", (0.0158,)),
        ("type,maturity,coupon,rate,price\nswap,1,,4,\nbond,5,4,4.2,99", (0.04, 99)),
        ("type,maturity,rate,price\nfuture,0.5,,96\nswap,2,4,", (96, 0.04)),
        ("type,maturity,yield,price\nbill,0.5,5.34,97.4", (97.4,)),
        ("maturity,coupon,price\n2,4,99-16\n3,5,101-08+", (99.5, 101.265625)),
        ("maturity,coupon,quote,price\n2,4,99.5,dirty", (99.5,)),
        ("maturity,yield,price\n2,4.2,99.5", (0.042,)),
        ("maturity,coupon,quote,price\n2,12,12.5,99.2", (99.2,)),
    ],
)
def test_the_type_chooses_between_a_rate_and_a_price(tmp_path, content, values):
    assert read(tmp_path, content).definition().quotes.values == pytest.approx(values)


def test_a_bond_with_only_a_yield_is_left_out_aloud(tmp_path):
    found = read(tmp_path, "maturity,coupon,price,yield\n2,10,99.5,10.3\n3,10,,12.5")
    assert quotes(found) == {"2Y": 99.5}
    assert "Left out for having no quote: line 3." in found.notices


@pytest.mark.parametrize(
    ("coupon", "unit", "value"), [("1", "percent", 0.005), ("1%", "decimals", 0.5)]
)
def test_the_unit_assumed_for_upfronts_is_told(tmp_path, coupon, unit, value):
    found = read(tmp_path, f"tenor,coupon,upfront\n5Y,{coupon},0.5")
    assert quotes(found) == {"5Y": value}
    assert f"upfronts were read as {unit}" in found.notices[-1]


TWO_NAMES = "name,years,spread_bp,recovery\nA,1,50,40\nA,2,60,40\nB,1,500,25\nB,2,600,25"


def test_where_keeps_one_name_with_its_recovery(tmp_path):
    definition = read(tmp_path, TWO_NAMES, "type=cds; where=Name:b").definition()
    assert (definition.quotes.values, definition.recovery) == ((0.05, 0.06), 0.25)
    assert [each.label for each in definition.quotes.contracts] == ["1Y CDS", "2Y CDS"]
    assert quotes(read(tmp_path, TWO_NAMES, "type=cds; where=recovery:40.0"))["1Y"] == 0.005


@pytest.mark.parametrize(
    "content",
    [
        "Maturity (months),rate\n3,4\n18,4",
        "Maturity (months),rate,unit\n3,4,%\n18,4,%",
        "Maturity in months\nterm,rate\n3,4\n18,4",
        "term,rate\nmonths,%\n3,4\n18,4",
        "term,rate\n(months),(%)\n3,4\n18,4",
        "term,rate,unit,term unit\n3,4,%,M\n18,4,%,M",
        "end,term,unit,rate\n,3,MO,4\n,18,MO,4",
    ],
)
def test_a_file_may_count_maturities_in_months(tmp_path, content):
    assert quotes(read(tmp_path, content)) == {"3M": 0.04, "18M": 0.04}


def test_columns_can_be_named(tmp_path):
    content = "Pillar,SOFR,ESTR\n1Y,4.1,3.2\n2Y,4.0,3.1"
    found = read(tmp_path, content, {"maturity_column": "pillar", "quote_column": "ESTR"})
    assert quotes(found) == {"1Y": 0.032, "2Y": 0.031}


@pytest.mark.parametrize(
    ("content", "settings", "message"),
    [
        ("", "", "empty"),
        ("maturity\n1Y\n2Y\n", "", 'no quote column: it begins "maturity"'),
        ("maturity,quote\n", "", "no quotes under the header"),
        ("a,b\n1,2", "", "no maturity column.*maturity and quote"),
        ("tenor,SOFR\n1Y,4", "", "no quote column.*quote_column"),
        ("tenor,rate,yield\n1Y,4,4", "", "ignore=yield"),
        (b"\x89PNG\r\n\x1a\n\0\0\0", "", "neither text nor a workbook"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "", r"\.xls"),
        (b"PK\x03\x04 cut short", "", "damaged"),
        ("maturity,quote\n1Y,4,25\n", "", "more cells in line 2"),
        ("maturity,quote,\n1Y,4,25\n", "", "more cells in line 2"),
        ('name,maturity,quote\n"a,1Y,4\nb,2Y,4\n', "", "Line 2.*not closed"),
        ("Title\n\nmaturity,quote\n1Y,4\n\n2Y,#N/A", "", r"2Y \(line 6\).*#N/A"),
        ("maturity,quote\nO/N,inf\n1Y,4", "", r"line 2.*inf"),
        ("maturity,quote\n1Y,4\nfive years,4.2", "", "maturity in line 3"),
        ("maturity,quote\n1Y,4\n,4.2", "", "maturity in line 3 is blank"),
        ("maturity,quote\n03/04/2026,4", "date=2025-01-02", "ambiguous.*date_order"),
        ("maturity,coupon,quote\n1,4,99\n2,,98", "unit=percent", "price in line 3, but no coupon"),
        ("maturity,coupon,price,yield\n1,4,99,5\n2,,98,5", "", "price in line 3, but no coupon"),
        ("maturity,coupon,price,quote\n1,4,99,5\n2,,98,5", "", "price in line 3, but no coupon"),
        ("maturity,coupon,yield\n5,10,12.5", "", 'bond in line 2 has "yield" but no price'),
        ("maturity,coupon,rate,price\n2,4,4.3,$99.5", "", r"line 2.*\$99.5"),
        ("maturity,spread,price\n5,,98", "type=cds", "No row has the quote"),
        ("type,maturity,quote\nswap,1Y,0.9\nbasis,2Y,8.9", "", "another unit"),
        ("maturity,coupon,quote\n2,0.1,99.2\n4,0.125,97.5", "", "unit of the coupons is ambiguous"),
        ("maturity,itype,coupon,quote\n1,1,4,99\n2,11,4,98", "", "where=itype"),
        (PLAIN + "EUR\ntenor,rate\n5Y,2", "", "Another table begins in line 6"),
        pytest.param(PLAIN + "1Y,4\n" * 3000, "", "limit of 2,000", id="too many quotes"),
        (TWO_NAMES, "", "type=cds"),
        (TWO_NAMES, "type=cds", "where=name:A"),
        (TWO_NAMES, "type=cds; where=name:C", "matches the setting where"),
        (TWO_NAMES, "where=ticker:A", "lacks.*name, years"),
        (PLAIN, "where=1Y", "where=currency"),
        (PLAIN, "encodng=cp1252", "Did you mean encoding"),
        (PLAIN, "encoding=klingon", "not an encoding"),
        (PLAIN, "sheet=Rates", "for workbooks"),
    ],
)
def test_a_fault_is_named(tmp_path, content, settings, message):
    with pytest.raises(XlcurveError, match=message):
        quotes(read(tmp_path, content, settings))


def test_what_is_not_a_readable_file(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    for name, message in (("huge.csv", "100 MB"), ("absent.csv", "no such file"), (".", "folder")):
        with pytest.raises(XlcurveError, match=message):
            QuoteFile(tmp_path / name)


@pytest.mark.parametrize(
    ("name", "settings", "count", "last"),
    [
        ("eonia_2012-12-11.csv", "date=2012-12-11", 30, 0.02038),
        ("euribor6m_2012-12-11.csv", "date=2012-12-11", 36, 0.02463),
        ("eonia_2020-09-22_negative.csv", "", 35, -0.00172),
        ("isda_usd_curve_2009-05-21.csv", "", 20, 0.037605),
        ("credule_2014-05-27.csv", "type=cds; where=name:RadioShack", 10, 0.3506),
        ("credule_2014-05-27.csv", "where=name:Pfizer; quote_column=usd_yield_pct", 10, 0.035056),
        ("crsp_ust_2023-11-30.csv", "date=2023-11-30; where=itype:1,2,4", 388, 100.9296875),
    ],
)
def test_publishers_tables(name, settings, count, last):
    values = QuoteFile(market_data(name), settings).definition().quotes.values
    assert (len(values), values[-1]) == (count, pytest.approx(last))


def test_a_column_of_one_date_dates_the_curve(tmp_path):
    found = read(tmp_path, "as of,tenor,rate\n2024-01-02,1Y,4.1\n2024-01-02,2Y,4")
    assert found.definition(found.dates[0]).date == datetime.date(2024, 1, 2)
