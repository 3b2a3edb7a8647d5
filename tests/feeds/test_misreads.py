"""Tables that look like one thing and are another. Those written here are synthetic."""

from datetime import date

import pytest

from tests.feeds.files import batches, read, refusal, workbook
from tests.real import shared

DAY = date(2021, 12, 30)
HEDGED = [("alfa", DAY, "DI1F25", -1000), ("alfa", DAY, "LTN 2025-01-01", 100_000)]


def shared_input(name):
    return shared(f"inputs/{name}").read_bytes()


@pytest.mark.parametrize(
    ("content", "evidence"),
    [
        ("date,bond,maturity,qty,price\n2021-12-30,LTN,2025-01-01,500,748.12\n", "qty"),
        ("Data;Papel;Vcto;Saldo em custódia;PU\n30/12/2021;LTN;01/01/2025;500;748,12\n", "Saldo"),
        ("date,ticker,NetPosition,settlement\n2021-12-30,DI1F25,10,74300\n", "NetPosition"),
        ("date,ticker,zz,price\n2021-12-30,DI1F25,-10,74300\n", "zz"),
        ("data;cliente;contrato;taxa\n30/12/2021;7;DI1F25;10,6\n", "cliente"),
        ("data;contrato;zz;pu\n30/12/2021;DI1F25;Vendido;74300\n", "Vendido"),
        ("date,type,expiry,strike,premium,lots\n2021-12-30,put,2023-01-02,330000,9.5,20\n", "lots"),
        ("date,bond,maturity,pu,zz\n2021-12-30,LTN,2025-01-01,748.12,374060\n", "price times"),
        ("Data;Papel;Vcto;PU;Custo\n30/12/2021;LTN;01/01/2025;748,12;700,5\n", "Custo"),
        ("Data;Papel;Vcto;PU;% do PL\n30/12/2021;LTN;01/01/2025;748,12;12,5\n", "% do PL"),
        ("date,gold,units\n2021-12-30,1800.5,20\n", "units"),
    ],
)
def test_a_statement_is_not_taken_for_market_prices(content, evidence):
    message = refusal(content)
    assert evidence in message
    assert "--as positions" in message
    assert read(content, kind=message.rpartition("--as ")[2].split()[0])


def test_the_name_of_a_file_gives_away_a_statement_with_no_quantities():
    content = "Data;Título;Vencimento;PU\n30/12/2021;LTN;01/01/2025;748,12\n"
    assert "its name says extrato" in refusal(content, "Extrato dez.csv")
    assert read(content, "custody_prices.csv") == read(content)


def test_volume_and_open_interest_are_no_holdings():
    header = "data;contrato;pu;contratos em aberto;quantidade negociada;variação\n"
    assert read(header + "30/12/2021;F25;73915,35;900;80;-12\n")[0].pu == 73915.35


@pytest.mark.parametrize(
    ("name", "held"),
    [
        ("custody_statement_bonds.csv", {"LTN 2025-01-01": 100_000, "NTN-F 2031-01-01": 20_000}),
        ("broker_statement_di1.csv", {"DI1F25": -1000}),
    ],
)
def test_the_shared_statements(name, held):
    assert "Quantidade looks like an amount held" in refusal(shared_input(name))
    assert {row[2]: row[3] for row in read(shared_input(name), portfolio="alfa")} == held


def test_flags_give_a_statement_its_book_and_date():
    content = "Ativo;Qtd;PU\nDI1F25;-1.000;74.300,00\nLTN 010125;100.000;748,12\nTotal;99.000;\n"
    assert "with --date and --portfolio" in refusal(content, kind="positions")
    (statement,) = batches(content, portfolio="alfa", day=DAY)
    assert statement.rows == HEDGED
    assert statement.prices == {HEDGED[0][:3]: 74_300, HEDGED[1][:3]: 748.12}


@pytest.mark.parametrize(
    ("content", "message", "settled"),
    [
        ("fund,ticker,qty\nbeta,DI1F25,1\n", "fund is beta, but --portfolio is alfa", None),
        ("date,ticker,qty\n2021-12-29,DI1F25,1\n", "but --date is 2021-12-30", None),
        ("Conta;Ativo;Qtd\n1;DI1F25;1\n2;DI1F25;2\n", "--combine", {"combine": True}),
        ("Ref;Ativo;Qtd\n29/12/21;DI1F25;1\n30/12/21;DI1F25;2\n", "--repeats", {"repeats": "add"}),
    ],
)
def test_those_flags_overrule_no_column(content, message, settled):
    assert message in refusal(content, portfolio="alfa", day=DAY)
    if settled:
        assert read(content, portfolio="alfa", day=DAY, **settled) == [("alfa", DAY, "DI1F25", 3)]


def test_prices_that_cannot_be_read_do_not_stop_the_positions():
    (statement,) = batches("date,fund,ticker,qty,price\n2021-12-30,a,DI1F25,1,to be set\n")
    assert (len(statement.rows), statement.prices) == (1, {})
    assert "was not compared" in statement.notes[0]


def sided(header, bond, future, quantity=1000):
    return (
        f"data;carteira;ativo;{header};quantidade\n30/12/2021;alfa;LTN 010125;{bond};100000\n"
        f"30/12/2021;alfa;DI1F25;{future};{quantity}\n"
    )


@pytest.mark.parametrize(
    "column",
    [
        ("Tipo", "Compra", "Venda"),
        ("zz", "LONG", "SHOR"),
        ("zz", "B", "S"),
        ("Descrição", "Títulos", "Futuros: posição vendida"),
        ("zz", "+", "-"),
        ("sign", "1", "-1"),
    ],
)
def test_a_short_is_not_taken_for_a_long(column):
    assert f"line 3: {column[0]} is {column[2]}" in refusal(sided(*column))
    assert "--sides pu" in refusal(sided(*column))
    assert read(sided(*column), sides="pu") == HEDGED
    assert [row.quantity for row in read(sided(*column), sides="rate")] == [1000, 100_000]
    assert [row.quantity for row in read(sided(*column), sides="ignore")] == [1000, 100_000]
    assert read(sided(*column, quantity=-1000)) == HEDGED


@pytest.mark.parametrize("word", ["Tomado", "Payer", "Comprado em taxa", "Vendido em PU"])
def test_a_side_that_says_of_what_needs_no_convention(word):
    assert "--sides" in refusal(sided("zz", "", word))
    assert read(sided("zz", "", word), sides="pu") == HEDGED
    assert read(sided("zz", "", word), sides="rate") == HEDGED


@pytest.mark.parametrize(
    "column", [("D/C", "C", "D"), ("side", "1", "2"), ("zz", "Ativo", "Passivo"), ("short", 0, 1)]
)
def test_a_side_that_cannot_be_applied_is_refused(column):
    assert "may mean a short" in refusal(sided(*column))
    assert "may mean a short" in refusal(sided(*column), sides="pu")


@pytest.mark.parametrize(
    "column",
    [
        ("Categoria", "Disponível para venda", "Negociação"),
        ("Garantia", "S", "N"),
        ("Estratégia", "Long & Short", "short end"),
        ("Obs", "-", "-"),
        ("Operador", "D", "D"),
    ],
)
def test_words_that_are_no_side(column):
    assert read(sided(*column, quantity=-1000)) == HEDGED


def test_sides_of_the_rate_beside_signs_of_the_pu_are_read_by_their_signs():
    content = sided("C/V", "C", "C", -1000) + "30/12/2021;alfa;DI1F27;V;5\n"
    assert [row.quantity for row in read(content)] == [-1000, 5, 100_000]
    assert "against the quantity's sign" in refusal(content, sides="pu")


def test_a_short_far_down_a_file_or_beside_another_book_s_sign_is_found():
    lines = "".join(f"30/12/2021;b{n};DI1F25;Comprado;1\n" for n in range(600))
    content = sided("zz", "C", "Vendido", -5) + lines + "30/12/2021;z;DI1F25;Vendido;1\n"
    assert "line 604: zz is Vendido but the quantity is positive" in refusal(content)


@pytest.mark.parametrize(
    "name", ["classeoperacao", "cvm_tp_aplic", "natureza", "one_negative_elsewhere"]
)
def test_the_shared_sides(name):
    content = shared_input(f"side_{name}.csv")
    assert "--sides" in refusal(content)
    assert read(content, sides="pu")[:2] == read(shared_input("ref_hedged.csv")) == HEDGED


@pytest.mark.parametrize(
    ("content", "file", "product"),
    [
        ("date,ric,maturity,rate\n2020-12-01,DDIJ21,2021-04-01,1.8\n", "a.csv", "DDI"),
        ("data;produto;contrato;taxa\n01/12/2020;DDI;J21;1,8\n", "a.csv", "DDI"),
        ("date,commodity,code,rate\n2020-12-01,FRC,J21,1.8\n", "a.csv", "FRC"),
        ("date,code,rate\n2020-12-01,DI1F22,3.1\n2020-12-01,DDIJ21,1.8\n", "a.csv", "DDI"),
        ("date,maturity,rate\n2020-12-01,2021-04-01,1.8\n", "ajustes_ddi.csv", "DDI"),
        ("date,name,maturity,rate\n2020-12-01,NTN-F,2031-01-01,7.8\n", "a.csv", "NTN-F"),
        ("refdate,curve_name,biz_days,r_252\n2020-12-01,DIC,252,0.018\n", "a.csv", "DIC"),
    ],
)
def test_another_product_is_not_taken_for_di1(content, file, product):
    assert product in refusal(content, file)


def test_the_flag_overrules_a_file_s_name_but_no_ticker():
    content = "date,maturity,rate\n2020-12-01,2021-04-01,1.8\n"
    assert read(content, "ddi.csv", kind="settlements")[0].contract == "DI1J21"
    assert read(content, "di1_and_ddi.csv")[0].contract == "DI1J21"
    coded = content.replace("date,", "date,ric,").replace("01,2021", "01,DDIJ21,2021")
    assert "of DDI" in refusal(coded, kind="settlements")
    assert read(coded.replace("DDI", "DI1"), "ddi.csv")[0].contract == "DI1J21"


def test_the_shared_ddi_and_trades():
    assert "of DDI" in refusal(shared_input("pyield_ddi_2020.csv"))
    assert "since it has trade_date, trades" in refusal(shared_input("trade_blotter.csv"))


@pytest.mark.parametrize(
    "content",
    [
        "Trade Date,desk,symbol,qty\n2021-12-30,alfa,DI1F25,-1000\n",
        "Data do Negócio;Carteira;Ativo;Qtd\n30/12/2021;alfa;DI1F25;-1000\n",
        "data;boleta;carteira;ativo;qtd\n30/12/2021;881;alfa;DI1F25;-1000\n",
        "date,trade_date,fund,ticker,qty\n2021-12-30,2021-12-30,alfa,DI1F25,-1000\n",
    ],
)
def test_trades_are_not_taken_for_positions(content):
    assert "trades" in refusal(content)
    assert "--as positions" in refusal(content)
    assert read(content, kind="positions") == HEDGED[:1]


def test_trades_under_a_plain_date():
    def table(*lines):
        return "date,book,ticker,qty\n" + "".join(f"2021-12-{line},5\n" for line in lines)

    one_contract = table("28,a,DI1F25", "30,a,DI1F25")
    assert "its name says blotter" in refusal(one_contract, "blotter.csv")
    assert read(one_contract, "open_trades.csv") == read(one_contract)
    assert "come and go" in refusal(table("27,a,DI1F25", "28,a,DI1F27", "29,a,DI1F25"))
    assert len(read(table("27,a,DI1F22", "28,a,DI1G22", "29,a,DI1H22"))) == 3
    assert "Corretagem" in refusal("data;mesa;ativo;qtd;Corretagem\n30/12/2021;a;DI1F25;5;2,10\n")


def test_lots_with_the_days_on_which_they_were_bought_are_positions():
    content = (
        "trade_date,as_of,trade_id,fund,ticker,qty\n2021-11-03,2021-12-30,1,alfa,DI1F25,-600\n"
        "2021-12-30,2021-12-30,2,alfa,DI1F25,-400\n"
    )
    assert read(content) == HEDGED[:1]


def test_two_readings_that_remain_are_both_named():
    content = "date,portfolio,instrument,quantity,rating,ead,lgd\n2021-12-30,a,ZERO 21,5,B,9,0.5\n"
    assert "positions or of loans. Give --as positions or --as loans" in refusal(content)
    assert read(content, kind="Loans")[0].exposure == 9
    assert "--as trades is not a kind of table (expected positions" in refusal(
        content, kind="trades"
    )


@pytest.mark.parametrize(
    ("header", "line", "format"),
    [
        ("date,book,ticker,qty,pnl,price", "a,DI1F25,5,-9,74300", "positions"),
        ("date,book,ticker,qty,id,rating", "a,DI1F25,5,7,AA", "positions"),
        ("date,book,rating,ead,lgd,pnl", "a,B,5,0.5,1", "loans"),
        ("date,code,du,rate", "F25,756,10.6", "DI1 settlements"),
        ("date,codigo,bond,maturity,du,rate", "100000,LTN,2025-01-01,756,10.7", "bond marks"),
        ("date,ticker,type,expiry,strike,price", "IDIF23C3,call,2023-01-02,3e5,9", "IDI options"),
    ],
)
def test_the_evidence_settles_most_tables_that_fit_two_kinds(header, line, format):
    assert batches(f"{header}\n2021-12-30,{line}\n")[0].format == format


YFINANCE = "Date,,,\n2021-12-27,105500.5,105700.0,{}\n"
EXPORTS = {
    "yfinance, by price": (
        "Price,Close,High,Adj Close\nTicker,^BVSP,^BVSP,^BVSP\n" + YFINANCE.format(1),
        [("ibovespa", 105_500.5)],
    ),
    "yfinance, two tickers": (
        "Ticker,^BVSP,^BVSP,^GSPC\nPrice,Close,High,Close\n" + YFINANCE.format(4791.19),
        [("ibovespa", 105_500.5), ("sp500", 4791.19)],
    ),
    "pandas, unnamed index": (",ibov\n2021-12-27,105500.5\n", [("ibovespa", 105_500.5)]),
    "rb3, R's row names": (
        '"","refdate","biz_days","r_252","r_360"\n"1",2021-12-28,25,0.09154,0.1\n',
        [(date(2021, 12, 28), 0.09154)],
    ),
    "rb3, named curve": (
        "refdate;curve_name;biz_days;r_252\n28/12/2021;PRE;25;0,09154\n",
        [(date(2021, 12, 28), 0.09154)],
    ),
    "Bloomberg, with a gap": (
        "Dates,ODF5 Comdty,ODF27 Comdty\n12/28/2021,10.625,#N/A N/A\n",
        [(date(2021, 12, 28), 0.10625)],
    ),
    "wide, of prices": ("Data;DI1F25\n28/12/2021;73.856,27\n", [(date(2021, 12, 28), 0.106)]),
    "S&P 500 in 1932": ("Date,SPX\n1932-06-01,4.4\n", [("sp500", 4.4)]),
    "S&P 500 in 1949": ("data;sp500\n13/06/1949;9,55\n", [("sp500", 9.55)]),
}


@pytest.mark.parametrize("name", EXPORTS)
def test_other_tools_exports(name):
    content, expected = EXPORTS[name]
    assert [(row[0], row[-1]) for row in read(content)] == expected


@pytest.mark.parametrize(
    "header",
    [
        "ref_date,yield_bid,price_bid,asset_code,matur_date",
        "ref.date,yield.bid,x,asset.code,matur.date",
    ],
)
def test_gettddata_gives_retail_marks(header):
    content = f"{header}\n2021-12-28,0.1065,990.5,NTN-F 010131,2031-01-01\n"
    assert read(content) == [
        (date(2021, 12, 28), "NTN-F", date(2031, 1, 1), 0.1065, None, True, None)
    ]


@pytest.mark.parametrize("corner", ["", "Unnamed: 0", "Rating"])
def test_a_matrix_with_any_corner(corner):
    lines = [[corner, "A", "B", "D"], ["A", 0.9, 0.09, 0.01], ["B", 0.1, 0.8, 0.1]]
    text = "".join(",".join(map(str, line)) + "\n" for line in lines)
    assert read(text) == read(workbook(One=lines)) == read("from" + text[len(corner) :])


def test_a_wide_book_is_not_taken_for_rates_and_today_s_index_is_not_4():
    assert "whole numbers" in refusal("date,DI1F25,DI1F27\n2021-12-28,10,12\n")
    assert "whole numbers" in refusal("data;DI1F25\n28/12/2021;10.000\n")
    assert "outside 10 to 90,000" in refusal("date,sp500\n2021-12-28,4.78\n")


@pytest.mark.parametrize(
    ("path", "count", "first"),
    [
        ("inputs/yfinance_ibov.csv", 2, ("ibovespa", date(2021, 12, 27), 105_500)),
        ("inputs/rb3_yc.csv", 6, (date(2021, 12, 28), 4, 0.09146)),
        ("inputs/gettddata.csv", 1, (date(2021, 12, 28), "LTN", date(2025, 1, 1), 0.1065)),
        ("inputs/bloomberg_wide.csv", 6, (date(2021, 12, 28), "DI1F23")),
        ("inputs/matrix_blank_corner.csv", 9, ("matrix_blank_corner", date.min, 1, "A", "A")),
        ("market/credit/sp500_from_1927.csv", 23_614, ("sp500", date(1927, 12, 30), 17.66)),
    ],
)
def test_the_shared_exports(path, count, first):
    found = read(shared(path).read_bytes(), path)
    assert (len(found), found[0][: len(first)]) == (count, first)
