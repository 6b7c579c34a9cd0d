"""The few statements that every decision runs, sent straight to the driver.

SQLAlchemy's work around a statement costs several times what SQLite needs to run it.
"""

import functools
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from sqlalchemy import Connection, Dialect, Insert, Select, TextClause, Update, exc
from sqlalchemy.sql.compiler import SQLCompiler


class _Compiled(NamedTuple):
    sql: str
    positions: list[str] | None  # of the parameters, where the driver takes no names
    constants: dict[str, Any]
    converters: list[tuple[str, Callable[[Any], Any]]]


class Prepared:
    def __init__(self, statement: Select[*tuple[Any, ...]] | Insert | Update | TextClause) -> None:
        self._statement = statement
        self._has_rows = not isinstance(statement, Insert | Update)
        self._for = functools.lru_cache(maxsize=4)(self._compile)

    def run(self, tx: Connection, values: Mapping[str, Any]) -> tuple[Any, ...] | None:
        """The first row of a query, as the driver gives it: SQLite's booleans are 0 and 1."""
        dialect, pooled = tx.dialect, tx.connection
        driver, cursors = pooled.dbapi_connection, pooled.info
        sql, positions, constants, converters = self._for(dialect)
        named = {**constants, **values}
        for name, convert in converters:
            named[name] = convert(named[name])
        assert driver is not None
        try:
            # A cursor that keeps to one statement need not work out its types again.
            if (cursor := cursors.get(self)) is None:
                cursor = cursors[self] = driver.cursor()
            cursor.execute(sql, [named[name] for name in positions] if positions else named)
            return cursor.fetchone() if self._has_rows else None
        except dialect.loaded_dbapi.Error as error:
            # Its failed statement would keep SQLite's files open after the connection is closed.
            if failed := cursors.pop(self, None):
                failed.close()
            lost = dialect.is_disconnect(error, driver, None)
            if lost:
                tx.invalidate()
            raise exc.DBAPIError.instance(
                sql, None, error, dialect.loaded_dbapi.Error, connection_invalidated=lost
            ) from error

    def _compile(self, dialect: Dialect) -> _Compiled:
        compiled = self._statement.compile(dialect=dialect)
        assert isinstance(compiled, SQLCompiler)
        binds = {name: bind for bind, name in compiled.bind_names.items()}
        converters = {
            name: bind.type.dialect_impl(dialect).bind_processor(dialect)
            for name, bind in binds.items()
        }
        return _Compiled(
            compiled.string,
            compiled.positiontup,
            {name: bind.value for name, bind in binds.items() if not bind.required},
            [(name, convert) for name, convert in converters.items() if convert],
        )
