"""What went wrong in the parts of a step, none of which stops the others."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from db.bulk import Row
from db.queries.results import Packed
from riskcore.errors import RiskcoreError, TooLittleHistory
from riskcore.pipeline.engine.step import Output, Rows, Skipped, Status
from riskcore.reason import Reason, about, all_of

_GRAVITY: tuple[Status, ...] = ("ok", "flagged", "skipped", "failed")


@dataclass
class Attempt:
    """How the work on one book ended."""

    subject: str
    status: Status = "ok"
    detail: str | None = None

    def flag(self, *reasons: str | None) -> None:
        """Keep the figure, with a warning if any reason is given."""
        if any(reasons):
            self.status, self.detail = "flagged", all_of(filter(None, (self.detail, *reasons)))

    @property
    def columns(self) -> Row:
        return {"status": self.status, "detail": self.detail}


def status_of(doubts: Iterable[str]) -> Row:
    """The `status` and `detail` of a figure that there is."""
    detail = all_of(doubts) or None
    return {"status": "flagged" if detail else "ok", "detail": detail}


class Findings:
    """Gives a step its status, from notes on its parts and from attempts on its books."""

    def __init__(self) -> None:
        self._notes: dict[str, Status] = {}
        self._attempts: list[Attempt] = []

    def add(self, status: Status, *reasons: str) -> None:
        """Note reasons that the step's detail will list in full."""
        for reason in reasons:
            self._notes[reason] = max(status, self._notes.get(reason, "ok"), key=_GRAVITY.index)

    def extend(self, other: "Findings") -> None:
        for reason, status in other._notes.items():
            self.add(status, reason)
        self._attempts += other._attempts

    @property
    def has_failure(self) -> bool:
        return any(attempt.status == "failed" for attempt in self._attempts)

    @contextmanager
    def attempt(self, subject: str) -> Iterator[Attempt]:
        """Work on one of many books. An error inside ends that work alone."""
        attempt = Attempt(subject)
        self._attempts.append(attempt)
        try:
            yield attempt
        except Skipped:
            raise
        except TooLittleHistory as error:
            attempt.status, attempt.detail = "skipped", error.reason
        except RiskcoreError as error:
            attempt.status, attempt.detail = "failed", error.reason
        except (ArithmeticError, ValueError) as error:
            attempt.status, attempt.detail = "failed", f"{type(error).__name__}: {error}"

    def output(self, rows: Rows, batches: Sequence[Packed] = ()) -> Output:
        """The gravest status with every reason, the gravest first.

        If every attempt was skipped for one reason, no rows are stored.
        """
        notes = list(self._notes.items())
        if summary := self._summary():
            notes.append(summary)
        if not notes:
            return Output(rows, batches=batches)
        notes.sort(key=lambda note: -_GRAVITY.index(note[1]))
        if summary and summary[1] == "skipped":
            rows, batches = {}, ()
        return Output(rows, notes[0][1], all_of(reason for reason, _ in notes), batches)

    def _summary(self) -> tuple[str, Status] | None:
        """The attempts in one note, on the first of the worst. Skipping only some is a flag."""
        worst_first: tuple[Status, ...] = ("failed", "flagged", "skipped")
        for status in worst_first:
            if not (worst := [each for each in self._attempts if each.status == status]):
                continue
            subject, detail = worst[0].subject, worst[0].detail or ""
            if len(worst) == len(self._attempts) and all(each.detail == detail for each in worst):
                return detail, status
            if others := len({each.subject for each in worst}) - 1:
                subject = Reason(
                    "and_more", "{first} (and {count} more)", first=subject, count=others
                )
            return about(subject, detail), "flagged" if status == "skipped" else status
        return None
