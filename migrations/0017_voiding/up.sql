-- Both checks only allow more than before, so the rows that are there need no new look.
ALTER TABLE forms DROP CONSTRAINT forms_status_check, ADD CONSTRAINT forms_status_check
    CHECK (status IN ('DRAFT', 'PENDING', 'APPROVED', 'REJECTED', 'COMPLETED', 'VOIDED')) NOT VALID;
ALTER TABLE form_history DROP CONSTRAINT form_history_action_check, ADD CONSTRAINT form_history_action_check
    CHECK (action IN ('SUBMITTED', 'APPROVED', 'REJECTED', 'RECALLED', 'APPROVER_ADDED', 'APPROVER_REPLACED', 'VOIDED'))
    NOT VALID;

-- Voided forms leave these indexes, so that a page of forms is still read from an index alone.
DROP INDEX forms_newest, forms_by_template, forms_by_unit;
CREATE INDEX forms_newest ON forms (tenant_id, submitted_at, id)
    INCLUDE (template_no, unit_no, template_version, author_id, status) WHERE status NOT IN ('DRAFT', 'VOIDED');
CREATE INDEX forms_by_template ON forms (tenant_id, template_no, submitted_at, id) INCLUDE (unit_no)
    WHERE status NOT IN ('DRAFT', 'VOIDED');
CREATE INDEX forms_by_unit ON forms (tenant_id, unit_no, submitted_at, id) INCLUDE (template_no)
    WHERE status NOT IN ('DRAFT', 'VOIDED');
CREATE INDEX forms_voided ON forms (tenant_id, submitted_at, id) WHERE status = 'VOIDED';

CREATE OR REPLACE FUNCTION count_forms() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
    changes form_totals[];
BEGIN
    IF TG_OP <> 'DELETE' THEN
        changes := ARRAY(SELECT (tenant_id, unit_no, template_no, count(*), 0)::form_totals FROM came
                         WHERE status NOT IN ('DRAFT', 'VOIDED') GROUP BY tenant_id, unit_no, template_no);
    END IF;
    IF TG_OP <> 'INSERT' THEN
        changes := changes || ARRAY(SELECT (tenant_id, unit_no, template_no, -count(*), 0)::form_totals FROM went
                                    WHERE status NOT IN ('DRAFT', 'VOIDED') GROUP BY tenant_id, unit_no, template_no);
    END IF;
    PERFORM add_to_form_totals(nullif(changes, '{}'));
    RETURN NULL;
END $$;
