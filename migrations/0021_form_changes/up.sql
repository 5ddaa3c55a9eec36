-- Tells servers which parts of their index of forms to read again.
CREATE TABLE form_changes (
    tenant_id uuid NOT NULL,
    -- The transaction that wrote the row.
    written bigint NOT NULL DEFAULT pg_current_xact_id()::text::bigint,
    written_at timestamptz NOT NULL DEFAULT clock_timestamp(),
    -- The forms that were submitted at this instant are no longer the same.
    submitted_at timestamptz,
    -- Changes by transactions up to this one are not listed, because they were too many or are purged.
    unlisted_through bigint,
    CHECK ((submitted_at IS NULL) <> (unlisted_through IS NULL))
);
CREATE INDEX form_changes_by_writer ON form_changes (tenant_id, written);
CALL wall_tenant_table('form_changes');

-- The triggers all name their rows `changed`. An update fires this twice, for the rows as they were and as they are.
CREATE FUNCTION record_form_changes() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
    listed bigint;
BEGIN
    INSERT INTO form_changes (tenant_id, submitted_at)
    SELECT tenant_id, submitted_at FROM changed WHERE status NOT IN ('DRAFT', 'VOIDED') LIMIT 1001;
    GET DIAGNOSTICS listed = ROW_COUNT;
    IF listed > 1000 THEN
        INSERT INTO form_changes (tenant_id, unlisted_through)
        SELECT DISTINCT tenant_id, pg_current_xact_id()::text::bigint FROM changed;
    END IF;
    RETURN NULL;
END $$;

CREATE TRIGGER record_inserted AFTER INSERT ON forms REFERENCING NEW TABLE AS changed
    EXECUTE FUNCTION record_form_changes();
CREATE TRIGGER record_updated_from AFTER UPDATE ON forms REFERENCING OLD TABLE AS changed
    EXECUTE FUNCTION record_form_changes();
CREATE TRIGGER record_updated_to AFTER UPDATE ON forms REFERENCING NEW TABLE AS changed
    EXECUTE FUNCTION record_form_changes();
CREATE TRIGGER record_deleted AFTER DELETE ON forms REFERENCING OLD TABLE AS changed
    EXECUTE FUNCTION record_form_changes();
