"""Which pg_dump, pg_restore and psql suit a server, and how they log in to it."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

import sqlalchemy as sa
from psycopg.conninfo import conninfo_to_dict, make_conninfo

from db.binaries import BUNDLED_MAJOR, client_program, major_version, system_programs
from db.connect import connect, is_pooled, plain_url
from db.errors import DatabaseError


@dataclass(frozen=True)
class ClientLogin:
    """What a client program needs to reach the server. The password is in `environment`, where no
    process list shows it."""

    arguments: list[str]
    environment: dict[str, str] = field(repr=False)
    server_major: int
    uses_tls: bool
    is_pooled: bool

    @classmethod
    def like_ours(cls, url: sa.URL) -> Self:
        """A login as safe as riskcore's own: if that gets TLS, the program must get it too."""
        parts = conninfo_to_dict(plain_url(url))
        password = parts.pop("password", None)
        with connect(url) as connection:
            # Another build of the client may have another default socket or port.
            parts.setdefault("host", connection.info.host)
            parts.setdefault("port", connection.info.port)
            uses_tls = connection.pgconn.ssl_in_use
            in_force = {option.keyword: option.val for option in connection.pgconn.info}
            if uses_tls and in_force[b"sslmode"] in (b"allow", b"prefer"):
                parts["sslmode"] = "require"
            return cls(
                arguments=["--no-password", f"--dbname={make_conninfo('', **parts)}"],
                environment=dict(os.environ) | ({"PGPASSWORD": str(password)} if password else {}),
                server_major=connection.info.server_version // 10_000,
                uses_tls=uses_tls,
                is_pooled=is_pooled(connection),
            )

    def pg_dump(self) -> Path:
        """It refuses a server newer than itself."""
        return self._program("pg_dump", least_major=self.server_major)

    def psql(self) -> Path:
        """Any version can run a script on any server."""
        return self._program("psql", least_major=1)

    def _program(self, name: str, least_major: int) -> Path:
        if not self.uses_tls and least_major <= BUNDLED_MAJOR:
            return client_program(name)
        for program in system_programs(name):
            if major_version(program) >= least_major:
                return program
        major = self.server_major
        lack = "has no TLS, which this connection uses" if self.uses_tls else "is too old"
        raise DatabaseError(
            f"The server is PostgreSQL {major}, and the {name} that comes with riskcore {lack}. "
            f"Install PostgreSQL's client programs, version {major} or later "
            f"(postgresql-client-{major} on Debian, postgresql{major} on Red Hat), or put them on "
            "the PATH."
        )


def newest_pg_restore() -> Path:
    """It only unpacks the file, so it needs no TLS, but it cannot read a later version's."""
    return max([client_program("pg_restore"), *system_programs("pg_restore")], key=major_version)
