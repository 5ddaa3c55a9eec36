-- How many submitted forms each template has in each unit, and under unit 0 in all units together.
-- A pair can have several rows, whose sum is its total: see `add_to_form_totals`.
CREATE TABLE form_totals (
    tenant_id uuid NOT NULL,
    unit_no integer NOT NULL,
    template_no integer NOT NULL,
    forms integer NOT NULL,
    -- The transaction that wrote the row, so that a server can ask what changed since it last looked.
    written bigint NOT NULL
);
CREATE INDEX form_totals_by_pair ON form_totals (tenant_id, unit_no, template_no);
-- Every row meets the condition. It keeps this index from statements that do not ask for it.
CREATE INDEX form_totals_by_writer ON form_totals (tenant_id, unit_no, written) WHERE written > 0;
CALL wall_tenant_table('form_totals');

-- Replaces those of a pair's rows that nobody else holds by one with the new sum. It never waits, so
-- submissions do not queue behind a hot row, and a pair has no more rows than it had writers at once.
-- A sum of zero keeps its row, which is how servers learn of it.
CREATE FUNCTION add_to_form_totals(changes form_totals[]) RETURNS void LANGUAGE plpgsql STRICT
SET plan_cache_mode = force_generic_plan SET enable_seqscan = off SET enable_bitmapscan = off AS $$
BEGIN
    WITH change AS (
        SELECT tenant_id, unit, template_no, sum(forms) AS forms
        FROM unnest(changes), unnest(ARRAY[unit_no, 0]) AS unit
        GROUP BY 1, 2, 3 HAVING sum(forms) <> 0
    ), taken AS (
        DELETE FROM form_totals WHERE ctid = ANY (ARRAY(
            SELECT free.ctid FROM change c, LATERAL (
                SELECT ctid FROM form_totals t
                WHERE (t.tenant_id, t.unit_no, t.template_no) = (c.tenant_id, c.unit, c.template_no)
                FOR UPDATE SKIP LOCKED) free))
        RETURNING tenant_id, unit_no, template_no, forms
    )
    INSERT INTO form_totals
    SELECT tenant_id, unit, template_no, sum(forms), pg_current_xact_id()::text::bigint
    FROM (TABLE change UNION ALL TABLE taken) parts GROUP BY 1, 2, 3 ORDER BY 1, 2, 3;
END $$;

CREATE FUNCTION count_forms() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
    changes form_totals[];
BEGIN
    IF TG_OP <> 'DELETE' THEN
        changes := ARRAY(SELECT (tenant_id, unit_no, template_no, count(*), 0)::form_totals
                         FROM came WHERE status <> 'DRAFT' GROUP BY tenant_id, unit_no, template_no);
    END IF;
    IF TG_OP <> 'INSERT' THEN
        changes := changes || ARRAY(SELECT (tenant_id, unit_no, template_no, -count(*), 0)::form_totals
                                    FROM went WHERE status <> 'DRAFT' GROUP BY tenant_id, unit_no, template_no);
    END IF;
    PERFORM add_to_form_totals(nullif(changes, '{}'));
    RETURN NULL;
END $$;

CREATE TRIGGER count_inserted AFTER INSERT ON forms REFERENCING NEW TABLE AS came EXECUTE FUNCTION count_forms();
CREATE TRIGGER count_updated AFTER UPDATE ON forms REFERENCING OLD TABLE AS went NEW TABLE AS came
    EXECUTE FUNCTION count_forms();
CREATE TRIGGER count_deleted AFTER DELETE ON forms REFERENCING OLD TABLE AS went EXECUTE FUNCTION count_forms();
