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
CREATE FUNCTION add_to_many_form_totals(changes form_totals[]) RETURNS void LANGUAGE plpgsql
SET enable_indexscan = off AS $$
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

-- A submission changes one pair, and for that a few plain statements take less time than one that groups.
-- The settings hold for the functions above as well.
CREATE OR REPLACE FUNCTION add_to_form_totals(changes form_totals[]) RETURNS void LANGUAGE plpgsql STRICT
SET plan_cache_mode = force_generic_plan SET enable_seqscan = off SET enable_bitmapscan = off AS $$
DECLARE
    change form_totals := changes[1];
    unit integer;
    total integer;
    free CURSOR FOR SELECT forms FROM form_totals
        WHERE (tenant_id, unit_no, template_no) = (change.tenant_id, unit, change.template_no) FOR UPDATE SKIP LOCKED;
BEGIN
    IF cardinality(changes) > 1 THEN
        PERFORM add_to_many_form_totals(changes);
        RETURN;
    END IF;
    FOREACH unit IN ARRAY ARRAY[0, change.unit_no] LOOP
        total := change.forms;
        FOR taken IN free LOOP
            total := total + taken.forms;
            DELETE FROM form_totals WHERE CURRENT OF free;
        END LOOP;
        INSERT INTO form_totals VALUES (change.tenant_id, unit, change.template_no, total, pg_current_xact_id()::text::bigint);
    END LOOP;
END $$;
