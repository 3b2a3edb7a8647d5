"""The errors that users are meant to read."""


class RiskcoreError(Exception):
    """A failure whose message says where, what and how to go on. Commands print it in one line."""

    @property
    def reason(self) -> str:
        """The message as it was given, so that a `Reason` keeps its code; `str` would drop it."""
        given = self.args[0] if len(self.args) == 1 else None
        return given if isinstance(given, str) else str(self)


class NotComputable(RiskcoreError):
    """A figure cannot be computed from the data at hand. Its `Reason` is stored in its place."""


class TooLittleHistory(NotComputable):
    """Too few days are loaded to attempt a figure, so it is skipped and has not failed."""
