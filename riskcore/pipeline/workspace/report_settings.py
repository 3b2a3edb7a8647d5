"""The `[report]` section of the settings."""

from typing import Literal

from pydantic import Field

from riskcore.section import Section

LanguageCode = Literal["en", "pt"]


class ReportSettings(Section):
    """The daily and the regulatory report."""

    language: LanguageCode = Field(
        default="en", description='"en" for English, or "pt" for Brazilian Portuguese.'
    )
    label: str = Field(
        default="",
        max_length=80,
        description='Shown at the top of every page and sheet, such as "Confidential".',
    )
    charted_books: int = Field(
        default=30,
        ge=0,
        description="The most books and desks that get charts and a page, worst zone first. "
        "The tables list every book.",
    )
