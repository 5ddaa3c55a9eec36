-- A report's name and place are in `items`.
CREATE TABLE reports (
    tenant_id uuid NOT NULL REFERENCES tenants ON DELETE CASCADE,
    id uuid NOT NULL,
    columns jsonb NOT NULL,
    conditions jsonb NOT NULL,
    period text,
    revision integer NOT NULL DEFAULT 1,
    PRIMARY KEY (tenant_id, id),
    FOREIGN KEY (tenant_id, id) REFERENCES items ON DELETE CASCADE
);
CALL wall_tenant_table('reports');

CREATE TABLE report_templates (
    tenant_id uuid NOT NULL,
    report_id uuid NOT NULL,
    template_id uuid NOT NULL,
    position integer NOT NULL,
    PRIMARY KEY (tenant_id, report_id, template_id),
    FOREIGN KEY (tenant_id, report_id) REFERENCES reports ON DELETE CASCADE,
    FOREIGN KEY (tenant_id, template_id) REFERENCES templates ON DELETE CASCADE
);
CREATE INDEX report_templates_by_template ON report_templates (tenant_id, template_id);
CALL wall_tenant_table('report_templates');

-- Sorts as a dictionary does (apple, Éclair, Zoe), whatever the database's locale. It takes a PostgreSQL with ICU.
DO $$
BEGIN
    CREATE COLLATION dictionary (provider = icu, locale = 'und');
EXCEPTION WHEN feature_not_supported THEN
    CREATE COLLATION dictionary FROM "C";
END $$;

-- A field can have another type in another version of its template. These functions read an answer of the wrong
-- type as no answer, where a plain cast would fail the whole report. Each is one expression, so it is inlined.
CREATE FUNCTION answer_of_type(answer jsonb, json_type text) RETURNS jsonb LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN CASE WHEN jsonb_typeof(answer) = json_type THEN answer END;

CREATE FUNCTION starts_with_real_date(answer text) RETURNS boolean LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN NOT starts_with(answer, '0000') AND answer ~ '(?x) ^(?:
        [0-9]{4}-(?: (?:0[1-9]|1[0-2])-(?:0[1-9]|1[0-9]|2[0-8]) | (?:0[13-9]|1[0-2])-(?:29|30) | (?:0[13578]|1[02])-31 )
        | (?: [0-9]{2}(?:0[48]|[2468][048]|[13579][26]) | (?:[02468][048]|[13579][26])00 )-02-29 )';

CREATE FUNCTION answer_date(answer text) RETURNS date LANGUAGE sql STABLE PARALLEL SAFE
    RETURN CASE WHEN octet_length(answer) = 10 AND starts_with_real_date(answer) THEN answer::date END;

CREATE FUNCTION answer_time(answer text) RETURNS timestamptz LANGUAGE sql STABLE PARALLEL SAFE
    RETURN CASE WHEN answer ~ '^.{10}T(?:[01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9](?:[.][0-9]{1,6})?Z$'
        AND starts_with_real_date(answer) THEN answer::timestamptz END;
