"""The run history stays whole and readable while its files are kept open."""

import shutil
import sqlite3
from contextlib import closing

import sqlalchemy as sa

from bstep_assets.automation.history_files import keeping_history_open
from tests.commands import wait_for


def execute(path, statement):
    """On a connection of its own, as Dagster does."""
    with sa.create_engine(f"sqlite:///{path}", poolclass=sa.NullPool).begin() as connection:
        result = connection.exec_driver_sql(statement)
        return result.scalar() if result.returns_rows else None


def events_in_the_file_itself(path):
    with closing(sqlite3.connect(shutil.copy(path, path.with_name("copy.db")))) as connection:
        return connection.execute("select count(*) from events").fetchone()[0]


def test_events_reach_the_file_that_the_ui_watches_and_nothing_stays_open(tmp_path):
    path, log = tmp_path / "run.db", tmp_path / "run.db-wal"
    execute(path, "pragma journal_mode = wal")
    execute(path, "create table events (n)")
    usual = execute(path, "pragma synchronous")
    with keeping_history_open():
        execute(path, "insert into events values (1)")
        wait_for(log.exists)  # SQLite removes it with the last connection
        with keeping_history_open():
            execute(path, "insert into events values (2)")
        assert log.exists()
        wait_for(lambda: events_in_the_file_itself(path) == 2)
        execute(path, "insert into events values (3)")
    assert not log.exists() and events_in_the_file_itself(path) == 3
    assert execute(path, "pragma synchronous") == usual


def test_a_connection_that_is_used_again_carries_nothing_over(tmp_path):
    path = tmp_path / "run.db"
    execute(path, "pragma journal_mode = wal")
    execute(path, "create table events as values (1), (2), (3)")
    engine = sa.create_engine(f"sqlite:///{path}", poolclass=sa.NullPool)
    with keeping_history_open():
        with engine.connect() as connection:
            first, half_read = (
                connection.connection.dbapi_connection,
                connection.exec_driver_sql("select * from events"),
            )
            assert half_read.fetchone() == (1,)
            connection.exec_driver_sql("delete from events")  # never committed
        with closing(sqlite3.connect(path)) as daemon, daemon:
            daemon.execute("insert into events values (4)")
        late = engine.connect()
        assert late.connection.dbapi_connection is first
        assert late.exec_driver_sql("select count(*) from events").scalar() == 4
    late.close()
    assert not (tmp_path / "run.db-wal").exists()
