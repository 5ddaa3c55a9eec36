-- Locks those rows of the changed pairs that nobody else holds, and returns where they are.
CREATE FUNCTION lock_form_totals(changes form_totals[]) RETURNS tid[] LANGUAGE plpgsql SET enable_indexscan = on AS $$
BEGIN
    RETURN ARRAY(
        SELECT free.ctid FROM unnest(changes) c, LATERAL (
            SELECT ctid FROM form_totals t
            WHERE (t.tenant_id, t.unit_no, t.template_no) = (c.tenant_id, c.unit_no, c.template_no)
            FOR UPDATE SKIP LOCKED) free);
END $$;

-- The rows are found by index and deleted by place, under different settings. If the deletion may use an index,
-- statistics that show few totals for each tenant make it read all of the tenant's.
CREATE OR REPLACE FUNCTION add_to_form_totals(changes form_totals[]) RETURNS void LANGUAGE plpgsql STRICT
SET plan_cache_mode = force_generic_plan SET enable_seqscan = off SET enable_bitmapscan = off SET enable_indexscan = off AS $$
DECLARE
    free tid[];
BEGIN
    changes := ARRAY(SELECT (tenant_id, unit, template_no, sum(forms), 0)::form_totals
                     FROM unnest(changes), unnest(ARRAY[unit_no, 0]) AS unit
                     GROUP BY tenant_id, unit, template_no HAVING sum(forms) <> 0);
    free := lock_form_totals(changes);
    WITH taken AS (DELETE FROM form_totals WHERE ctid = ANY (free) RETURNING *)
    INSERT INTO form_totals
    SELECT tenant_id, unit_no, template_no, sum(forms), pg_current_xact_id()::text::bigint
    FROM (SELECT * FROM unnest(changes) UNION ALL TABLE taken) parts GROUP BY 1, 2, 3 ORDER BY 1, 2, 3;
END $$;

-- Does for an insert what `count_forms` and `record_form_changes` do for other statements. Nearly every insert is of one
-- form, and for that a few plain statements in one trigger take less time than two triggers that group and count.
CREATE FUNCTION note_inserted_forms() RETURNS trigger LANGUAGE plpgsql
SET plan_cache_mode = force_generic_plan SET enable_seqscan = off SET enable_bitmapscan = off AS $$
DECLARE
    form record;
    inserted integer := 0;
    units integer[];
    unit integer;
    totals integer[] := '{1, 1}';
    writer bigint;
    free CURSOR FOR SELECT forms FROM form_totals
        WHERE (tenant_id, unit_no, template_no) = (form.tenant_id, unit, form.template_no) FOR UPDATE SKIP LOCKED;
BEGIN
    FOR form IN SELECT tenant_id, unit_no, template_no, submitted_at FROM came WHERE status NOT IN ('DRAFT', 'VOIDED') LIMIT 1001
    LOOP
        inserted := inserted + 1;
    END LOOP;
    IF inserted = 0 THEN
        RETURN NULL;
    END IF;
    writer := pg_current_xact_id()::text::bigint;

    IF inserted = 1 THEN
        units := ARRAY[0, form.unit_no];
        FOR place IN 1..2 LOOP
            unit := units[place];
            FOR taken IN free LOOP
                totals[place] := totals[place] + taken.forms;
                DELETE FROM form_totals WHERE CURRENT OF free;
            END LOOP;
        END LOOP;
        WITH listed AS (INSERT INTO form_changes (tenant_id, submitted_at) VALUES (form.tenant_id, form.submitted_at))
        INSERT INTO form_totals VALUES (form.tenant_id, units[1], form.template_no, totals[1], writer),
                                       (form.tenant_id, units[2], form.template_no, totals[2], writer);
        RETURN NULL;
    END IF;

    PERFORM add_to_form_totals(ARRAY(SELECT (tenant_id, unit_no, template_no, count(*), 0)::form_totals FROM came
                                     WHERE status NOT IN ('DRAFT', 'VOIDED') GROUP BY tenant_id, unit_no, template_no));
    IF inserted > 1000 THEN
        INSERT INTO form_changes (tenant_id, unlisted_through) SELECT DISTINCT tenant_id, writer FROM came;
    ELSE
        INSERT INTO form_changes (tenant_id, submitted_at)
        SELECT tenant_id, submitted_at FROM came WHERE status NOT IN ('DRAFT', 'VOIDED');
    END IF;
    RETURN NULL;
END $$;

DROP TRIGGER count_inserted ON forms;
DROP TRIGGER record_inserted ON forms;
CREATE TRIGGER note_inserted AFTER INSERT ON forms REFERENCING NEW TABLE AS came EXECUTE FUNCTION note_inserted_forms();
