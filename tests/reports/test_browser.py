"""Both reports in headless Chromium, against the figures in the database."""

import re
import shutil
import subprocess
from dataclasses import replace

import pytest
from babel.numbers import format_decimal

from riskcore.pipeline.commands.report import write_daily, write_regulatory
from riskcore.pipeline.workspace.report_settings import ReportSettings
from tests.support import rows

LIGHTS = """
    SELECT t.*, v.var FROM risk.traffic_light t JOIN risk.var v USING (date, portfolio, model)
    WHERE official AND date = %s AND horizon = 1 AND level = 0.99
"""
ZONES = {"short": "○ short history", "yellow": "▲ yellow", "red": "■ red"}


def cells(page, table):
    return page.locator(f"{table} tbody tr").evaluate_all(
        "rows => rows.map(row => [...row.cells].map(cell => cell.textContent.trim()))"
    )


def by_first_cell(page, table):
    return {row[0]: row[1:] for row in cells(page, table)}


def figure(value, pattern="#,##0", locale="en_US"):
    return format_decimal(value, pattern, locale)


def test_the_first_screen_has_every_books_standing(world, visit):
    page, lights = visit(world.daily), rows(world.platform, LIGHTS, world.days[-1])
    shown = by_first_cell(page, ".standing")
    assert (len(shown), len(lights), next(iter(shown))) == (world.books + 1, world.books, "Firm")
    [whole] = rows(world.platform, LIGHTS.replace("risk.", "risk.group_"), world.days[-1])
    for light in [whole._replace(portfolio="Firm"), *lights]:
        zone, exceptions, days, multiplier, capital, _, var, *_ = shown[light.portfolio]
        assert (zone, exceptions, days) == (ZONES[light.zone], str(light.exceptions), "23")
        assert multiplier == figure(light.multiplier, "0.00")
        assert (capital, var) == (figure(light.capital), figure(light.var))
        assert shown[light.portfolio][10] in ("○ short history", "✕ rejected")
    total = figure(sum(light.capital for light in lights))
    assert page.inner_text("#sum-of-books") == f"R$\xa0{total}"
    assert page.inner_text("#firm-capital") == f"R$\xa0{figure(whole.capital)}"
    charge = "SELECT rwa FROM risk.rwa_sens WHERE date = %s AND is_group"
    [(rwa,)] = rows(world.platform, charge, world.days[-1])
    assert page.inner_text("#firm-rwa") == f"R$\xa0{figure(rwa)}"
    firm = "SELECT var FROM risk.firm_var WHERE date = %s AND horizon = 1 AND level = 0.99"
    [(var,)] = rows(world.platform, firm, world.days[-1])
    assert page.inner_text("#firm-var") == f"R$\xa0{figure(var)}"
    assert "new exception on actual P&L, R$\xa09,000,000" in page.inner_text("#changes")
    assert "Nothing is missing" in page.inner_text("#health")
    for answer in (".standing", "#changes", "#health"):
        box = page.locator(answer).bounding_box()
        assert box["y"] + box["height"] <= 768


def test_a_books_page_has_its_tests_contributions_and_stress(world, visit):
    page, key = visit(world.daily), (world.days[-1], "synthetic_bonds")
    book = page.locator(".book", has=page.locator("h2", has_text="synthetic_bonds"))

    def stored(columns, view, condition="true"):
        where = f"date = %s AND portfolio = %s AND {condition}"
        found = rows(world.platform, f"SELECT {columns} FROM risk.{view} WHERE {where}", *key)
        assert found
        return found

    daily = "horizon = 1 AND level = 0.99 AND model = 'fhs'"
    for name, part in stored("instrument, var_contribution", "position_var", daily):
        assert by_first_cell(book, ".positions")[name][1] == figure(part)
    for vertex, loss in stored("business_days, dv01", "dv01", "abs(dv01) > 1"):
        assert by_first_cell(book, ".dv01")[figure(vertex)][0] == figure(loss)
    [(loss,)] = stored("sum(amount)", "sensitivity", "family = 'ltn_spread'")
    assert by_first_cell(book, ".other-factors")["ltn_spread"][0] == figure(loss)
    for scenario, pnl in stored("scenario, pnl", "stress"):
        assert by_first_cell(book, ".stress")[scenario][0] == figure(pnl)
    for rank, model in stored("rank, model", "model_ranking", "rank IS NOT NULL"):
        assert [str(rank), model] in [row[:2] for row in cells(book, ".ranking")]
    [(verdict, p_value)] = stored("kupiec_verdict, kupiec_p_value_finite", "backtest", daily)
    kupiec = cells(book, ".verdicts")[0]
    assert kupiec[0].endswith(verdict)
    assert kupiec[2:] == ["Kupiec", figure(p_value, "0.000")]
    assert "Day after a Copom decision" in book.locator("svg").text_content()


def test_the_market_and_credit_sections(world, visit):
    page = visit(world.daily)
    [(likelihood,)] = rows(world.platform, "SELECT log_likelihood FROM risk.model_fit")
    assert figure(likelihood, "#,##0.00") in by_first_cell(page, ".fits")["gaussian"]
    assert page.locator("#market svg").count() == 4
    assert page.locator(".heat").count() == 5
    moves = rows(
        world.platform,
        "SELECT from_rating, to_order, probability FROM risk.transition "
        "WHERE model = 'point_in_time' AND horizon_months = 12 AND from_rating <> 'D'",
    )
    shown = by_first_cell(page.locator(".heat", has_text="point_in_time"), "")
    assert len(moves) == 42
    for rating, column, probability in moves:
        printed = float(shown[rating][column].replace("·", "0"))
        assert printed == pytest.approx(100 * probability, abs=0.05)


def test_the_regulatory_page_works_capital_out_and_registers_exceptions(world, visit):
    page = visit(world.regulatory)
    charges, capital = by_first_cell(page, ".var-charge"), by_first_cell(page, "table.capital")
    for light in rows(world.platform, LIGHTS, world.days[-1]):
        assert charges[light.portfolio][:2] == [figure(light.var_last), figure(light.var_mean)]
        parts = (light.var_charge, light.stressed_charge, light.specific_risk, light.capital)
        assert capital[light.portfolio][:4] == [figure(part) for part in parts]
        counts = [str(light.exceptions_hypothetical), str(light.exceptions_actual)]
        shown = by_first_cell(page, ".summary")[light.portfolio][1:3]
        assert shown == [count.replace("None", "–") for count in counts]
    for desk in rows(world.platform, "SELECT * FROM risk.frtb WHERE date = %s", world.days[-1]):
        assert by_first_cell(page, ".attribution")[desk.portfolio][1] == f"{desk.spearman:.3f}"
    register = rows(
        world.platform,
        "SELECT date, 'Firm' AS portfolio, excess, 0 AS kind FROM risk.group_var_exception UNION "
        "SELECT date, portfolio, excess, 1 FROM risk.var_exception ORDER BY date, kind, portfolio",
    )
    assert len(register) > 5
    assert [[row[0], row[1], row[6]] for row in cells(page, ".register")[::2]] == [
        [str(row.date), row.portfolio, figure(row.excess)] for row in register
    ]
    assert page.locator(".pending").count() == len(register) - 1
    assert len(cells(page, ".series")) == (world.books + 1) * 23
    [(digest,)] = rows(
        world.platform, "SELECT sha256 FROM risk.source_file WHERE name LIKE '%di1_settlements%'"
    )
    assert digest in page.inner_text(".files")


def test_the_regulatory_page_traces_the_firms_rwa_sens(world, visit):
    page = visit(world.regulatory)

    def stored(view):
        query = f"SELECT * FROM risk.{view} WHERE date = %s AND is_group"
        return rows(world.platform, query, world.days[-1])

    for table, view, column, place in (
        (".rwa-factors", "rwa_sens_factor", "weighted", -1),
        (".rwa-buckets", "rwa_sens_bucket", "k_medium", 4),
        (".rwa-charges", "rwa_sens_charge", "high", -1),
    ):
        shown = {float(row[place].replace(",", "")) for row in cells(page, table)}
        assert {round(getattr(row, column)) for row in stored(view)} <= shown
    [firm] = stored("rwa_sens")
    expected = [firm.scenario, *map(figure, (firm.capital, firm.rwa, firm.capital))]
    assert by_first_cell(page, ".rwa-totals")["Firm"][:4] == expected


def test_a_large_tree_opens_with_what_needs_attention(world, visit, tmp_path, monkeypatch):
    monkeypatch.setattr("reports.firm.MOST_ROWS", 3)
    settings = world.platform.settings.model_copy(
        update={"report": ReportSettings(charted_books=0)}
    )
    platform = replace(world.platform, settings=settings)
    daily = visit(write_daily(platform, world.days[-1], tmp_path))
    regulatory = visit(write_regulatory(platform, *world.days[-2:], tmp_path)[0])
    platform.engine.dispose()
    for page, section in ((daily, "#overview .standing"), (regulatory, "#summary .summary")):
        shown = list(by_first_cell(page, section))
        assert shown[:2] == ["Firm", "=1+1"]
        assert len(shown) <= 3
        assert len(cells(page, "#tree")) == world.books + 1


def test_risk_exposure_is_shown_only_where_the_vqr_test_rejects(world, new_platform, visit):
    platform = new_platform(copy_of=world.platform)
    [(book,), *_] = rows(platform, "SELECT portfolio FROM risk.risk_exposure ORDER BY days DESC")
    for verdict in ("passed", "rejected"):
        rows(platform, "UPDATE core.backtest SET vqr_verdict = %s RETURNING 1", verdict)
        page = visit(write_daily(platform, book=book))
        assert page.locator("table.exposure").count() == (verdict == "rejected")
        assert ("Risk exposure" in page.text_content(".book svg")) == (verdict == "rejected")


def test_users_text_stays_text(world, visit):
    daily, regulatory = visit(world.daily), visit(world.regulatory)
    assert set(world.hostile) <= set(by_first_cell(daily, ".standing"))
    assert set(world.hostile) <= set(by_first_cell(regulatory, ".summary"))
    assert regulatory.inner_text(".explanation") == world.explanation
    assert world.explanation in daily.inner_text("#books")
    for page in (daily, regulatory):
        assert page.locator("script, .prose b").count() == 0


def test_portuguese_has_its_own_words_numbers_and_dates(world, visit, tmp_path):
    platform, first, last = world.platform, world.days[1], world.days[-1]
    options = {"language": "pt", "book": "=1+1"}
    daily = visit(write_daily(platform, last, tmp_path, **options))
    regulatory = visit(write_regulatory(platform, first, last, tmp_path, **options)[0])
    [light] = [row for row in rows(platform, LIGHTS, last) if row.portfolio == "=1+1"]
    expected = [figure(light.multiplier, "0.00", "pt_BR"), figure(light.capital, locale="pt_BR")]
    assert by_first_cell(daily, ".standing")["=1+1"][3:5] == expected
    assert by_first_cell(regulatory, ".summary")["=1+1"][-3:-1] == expected
    assert daily.inner_text("h1") == f"Relatório diário de risco {last:%d/%m/%Y}"
    for page in (daily, regulatory):
        assert page.get_attribute("html", "lang") == "pt-BR"
        text = page.inner_text("main").rpartition("--as-of")[0]
        assert not re.findall(r"\b(?:the|of|and|is|step|about|yellow|red|passed|short)\b", text)


def test_a_hostile_label_stays_text(world, visit, tmp_path):
    label = '"}</style><script>alert(1)</script>'
    settings = world.platform.settings.model_copy(update={"report": ReportSettings(label=label)})
    platform = replace(world.platform, settings=settings)
    page = visit(write_daily(platform, world.days[0], tmp_path, book="../x"))
    platform.engine.dispose()
    assert page.inner_text(".label") == label
    assert page.locator("script").count() == 0


@pytest.mark.parametrize("report", ["daily", "regulatory"])
def test_every_printed_page_is_labelled_and_nothing_runs_off_it(world, visit, tmp_path, report):
    page = visit(getattr(world, report))
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 703, "height": 1000})  # A4 less its margins
    spills = "all => all.filter(e => e.offsetWidth > e.parentNode.offsetWidth + 2).length"
    assert page.locator("table").evaluate_all(spills) == 0
    if not shutil.which("pdftotext"):
        pytest.skip("needs pdftotext")
    page.pdf(path=tmp_path / "report.pdf", prefer_css_page_size=True)
    text = subprocess.check_output(["pdftotext", tmp_path / "report.pdf", "-"], text=True)
    sheets = text.split("\f")[:-1]
    assert len(sheets) > 5
    assert all("Synthetic data" in sheet for sheet in sheets)
