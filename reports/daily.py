"""The daily report."""

from reports.books import book_pages
from reports.brief import Brief
from reports.credit import credit_page
from reports.firm import opening
from reports.health import health
from reports.market import market_page
from reports.overview import overview
from reports.page import render
from reports.table import grouped
from reports.verdicts import WINDOW

_MONTH = 21


def daily_report(brief: Brief) -> str:
    # Where days are missing, the traffic light's window starts that much earlier.
    since = min(brief.trading_days[-WINDOW], brief.dates_run[-WINDOW:][0])
    since = max(since, brief.trading_days[0])
    days = grouped(brief.books.days(brief.trading_days[-_MONTH], brief.day))
    opened = opening(brief)
    charted = opened.charted(brief.charted_books)
    for place, row in enumerate(charted, 1):
        row["link"] = f"book-{place}"
    in_tree = [row for row in opened.rows if "link" in row]
    return render(
        "daily.html",
        brief,
        opening=opened,
        overview=overview(brief, opened, days),
        health=health(brief, since, days),
        books=list(book_pages(brief, charted if opened.is_large else in_tree, since)),
        market=market_page(brief),
        credit=credit_page(brief),
    )
