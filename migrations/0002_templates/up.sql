CREATE FUNCTION next_template_number() RETURNS integer LANGUAGE sql AS $$
    UPDATE tenants SET last_template_number = last_template_number + 1 WHERE id = current_tenant()
    RETURNING last_template_number
$$;

CREATE TABLE form_groups (
    tenant_id uuid NOT NULL REFERENCES tenants ON DELETE CASCADE,
    id uuid NOT NULL,
    parent_id uuid,
    name text NOT NULL,
    name_key text COLLATE "C" NOT NULL,
    PRIMARY KEY (tenant_id, id),
    UNIQUE NULLS NOT DISTINCT (tenant_id, parent_id, name_key),
    FOREIGN KEY (tenant_id, parent_id) REFERENCES form_groups
);
CALL wall_tenant_table('form_groups');

-- A template's name and place are in `items`.
CREATE TABLE templates (
    tenant_id uuid NOT NULL REFERENCES tenants ON DELETE CASCADE,
    id uuid NOT NULL,
    -- Small and never reused: forms refer to it, and it indexes a viewer's reach.
    number integer NOT NULL DEFAULT next_template_number(),
    created_by uuid NOT NULL,
    published_version integer,
    archived boolean NOT NULL DEFAULT false,
    requires_approval boolean NOT NULL DEFAULT false,
    form_group_id uuid,
    draft_fields jsonb NOT NULL,
    revision integer NOT NULL DEFAULT 1,
    PRIMARY KEY (tenant_id, id),
    UNIQUE (tenant_id, number),
    FOREIGN KEY (tenant_id, id) REFERENCES items ON DELETE CASCADE,
    CONSTRAINT templates_form_group FOREIGN KEY (tenant_id, form_group_id) REFERENCES form_groups,
    FOREIGN KEY (tenant_id, created_by) REFERENCES users
);
CALL track_directory_table('templates', 'id');

-- "Who can fill out this form": each row names a user or a group.
CREATE TABLE template_fillers (
    tenant_id uuid NOT NULL REFERENCES tenants ON DELETE CASCADE,
    template_id uuid NOT NULL,
    user_id uuid,
    group_id uuid,
    CHECK ((user_id IS NULL) <> (group_id IS NULL)),
    UNIQUE NULLS NOT DISTINCT (tenant_id, template_id, user_id, group_id),
    FOREIGN KEY (tenant_id, template_id) REFERENCES templates ON DELETE CASCADE,
    FOREIGN KEY (tenant_id, user_id) REFERENCES users ON DELETE CASCADE,
    FOREIGN KEY (tenant_id, group_id) REFERENCES groups ON DELETE CASCADE
);
CREATE INDEX template_fillers_by_group ON template_fillers (tenant_id, group_id) WHERE group_id IS NOT NULL;
CALL track_directory_table('template_fillers', 'template_id');

CREATE TABLE template_versions (
    tenant_id uuid NOT NULL REFERENCES tenants ON DELETE CASCADE,
    template_no integer NOT NULL,
    version integer NOT NULL,
    fields jsonb NOT NULL,
    PRIMARY KEY (tenant_id, template_no, version),
    FOREIGN KEY (tenant_id, template_no) REFERENCES templates (tenant_id, number) ON DELETE CASCADE
);
CALL wall_tenant_table('template_versions');
