"""Puts a database back as it was, after a case that commits. Its rows and its sequences are restored."""

import sqlite3
from collections.abc import Callable

from django.db.backends.base.base import BaseDatabaseWrapper

# A trigger notes each table that is written to, so that only those are copied back.
POSTGRES_SETUP = """
CREATE SCHEMA kept;
CREATE TABLE kept.touched (name regclass);
CREATE TABLE kept.tables AS
    SELECT attrelid::regclass AS name, string_agg(quote_ident(attname), ', ') AS columns
    FROM pg_attribute JOIN pg_class ON pg_class.oid = attrelid
    WHERE relkind = 'r' AND attnum > 0 AND attgenerated = '' AND NOT attisdropped
        AND relnamespace::regnamespace::text NOT IN ('pg_catalog', 'information_schema', 'kept')
    GROUP BY attrelid;
CREATE TABLE kept.sequences AS
    SELECT format('%I.%I', schemaname, sequencename)::regclass AS name, 0::bigint AS value, false AS is_called
    FROM pg_sequences;

CREATE FUNCTION kept.touch() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
    INSERT INTO kept.touched VALUES (TG_RELID);
    RETURN NULL;
END $$;

DO $$ DECLARE item record; BEGIN
    FOR item IN SELECT * FROM kept.tables LOOP
        EXECUTE format('CREATE TABLE kept.copy_%s AS SELECT %s FROM %s', item.name::oid, item.columns, item.name);
        EXECUTE format('CREATE TRIGGER touch AFTER INSERT OR UPDATE OR DELETE OR TRUNCATE ON %s '
            'EXECUTE FUNCTION kept.touch()', item.name);
        -- Statistics that arrive in the middle of a run would change the plans.
        EXECUTE format('ALTER TABLE %s SET (autovacuum_enabled = off)', item.name);
    END LOOP;
    FOR item IN SELECT * FROM kept.sequences LOOP
        EXECUTE format('UPDATE kept.sequences SET (value, is_called) = (SELECT last_value, is_called FROM %s) '
            'WHERE name::oid = %s', item.name, item.name::oid);
    END LOOP;
END $$;

-- As a replica, it sets off neither the triggers above nor those of foreign keys.
CREATE FUNCTION kept.restore() RETURNS void LANGUAGE plpgsql SET session_replication_role = replica AS $$
DECLARE item record; BEGIN
    FOR item IN SELECT * FROM kept.tables WHERE name IN (SELECT name FROM kept.touched) LOOP
        EXECUTE format('DELETE FROM %s', item.name);
        EXECUTE format('INSERT INTO %s (%s) TABLE kept.copy_%s', item.name, item.columns, item.name::oid);
    END LOOP;
    DELETE FROM kept.touched;
    PERFORM setval(name, value, is_called) FROM kept.sequences;
END $$;
"""


def keep(connection: BaseDatabaseWrapper) -> Callable[[], object]:
    """Copies the database as it is now, and gives what restores it. Call it once for a database."""
    connection.ensure_connection()
    driver = connection.connection
    if connection.vendor == "sqlite":
        copy = sqlite3.connect(":memory:")
        driver.backup(copy)
        return lambda: copy.backup(driver)
    driver.execute(POSTGRES_SETUP)
    return lambda: driver.execute("SELECT kept.restore()")
