ALTER TABLE report_schedules
    ADD csv_style text NOT NULL DEFAULT 'COMMA',
    -- It fires only in one week of so many. The weeks begin on `weeks_from`.
    ADD every_weeks integer NOT NULL DEFAULT 1 CHECK (every_weeks BETWEEN 1 AND 52),
    ADD weeks_from date CHECK (weeks_from BETWEEN '1970-01-01' AND '2999-12-31'),
    ADD CONSTRAINT report_schedules_weeks CHECK ((every_weeks > 1) = (weeks_from IS NOT NULL)),
    -- Where the next run's window starts. Null if runs use the report's period.
    ADD window_start timestamptz;

ALTER TABLE report_runs
    ADD csv_style text NOT NULL DEFAULT 'COMMA',
    -- The run holds the forms submitted from the start until just before the end, in place of the report's period.
    ADD window_start timestamptz,
    ADD window_end timestamptz,
    ADD CONSTRAINT report_runs_window CHECK ((window_start IS NULL) = (window_end IS NULL) AND window_start <= window_end),
    -- The transactions that may still commit a form into the window, as `pg_locks` names them. Null until a worker looks.
    ADD awaited_submissions text[],
    -- The only recipient of a test.
    ADD test_for uuid CHECK (test_for IS NULL OR manual);
CREATE INDEX report_runs_tests ON report_runs (tenant_id, test_for, scheduled_for) WHERE test_for IS NOT NULL;

-- The key of an advisory lock that each of a tenant's submissions shares, from before it reads the clock until it ends.
-- Nothing takes it exclusively, so nobody waits for it. It is there to be seen in `pg_locks`.
CREATE FUNCTION submission_lock(tenant uuid) RETURNS bigint LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN uuid_hash_extended(tenant, 0);
