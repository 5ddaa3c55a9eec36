-- Permission tables that a tenant adds for an application's own objects.
CREATE TABLE resource_types (
    tenant_id uuid NOT NULL REFERENCES tenants ON DELETE CASCADE,
    id uuid NOT NULL,
    key text COLLATE "C" NOT NULL,
    name text NOT NULL,
    owner_property text NOT NULL,
    unit_property text NOT NULL,
    parent_property text NOT NULL,
    -- Rises with each change, also of the actions.
    revision integer NOT NULL DEFAULT 1,
    PRIMARY KEY (tenant_id, id),
    UNIQUE (tenant_id, key)
);
CALL track_directory_table('resource_types', 'id');
CALL add_timestamps('resource_types', 'revision');

CREATE TABLE resource_actions (
    tenant_id uuid NOT NULL REFERENCES tenants ON DELETE CASCADE,
    type_id uuid NOT NULL,
    id uuid NOT NULL,
    key text COLLATE "C" NOT NULL,
    label text NOT NULL,
    position integer NOT NULL,
    PRIMARY KEY (tenant_id, type_id, id),
    UNIQUE (tenant_id, type_id, key),
    FOREIGN KEY (tenant_id, type_id) REFERENCES resource_types ON DELETE CASCADE
);
CALL track_directory_table('resource_actions', 'type_id');

-- A resource with no parent sits directly under All.
CREATE TABLE resources (
    tenant_id uuid NOT NULL REFERENCES tenants ON DELETE CASCADE,
    type_id uuid NOT NULL,
    id uuid NOT NULL,
    key text COLLATE "C" NOT NULL CHECK (key NOT IN ('', 'ALL')),
    name text,
    parent_id uuid,
    unit_id uuid,
    owner_id uuid,
    -- The tenant's version at which the row was last written.
    written_in bigint NOT NULL DEFAULT 0,
    PRIMARY KEY (tenant_id, type_id, id),
    FOREIGN KEY (tenant_id, type_id) REFERENCES resource_types ON DELETE CASCADE,
    FOREIGN KEY (tenant_id, type_id, parent_id) REFERENCES resources,
    FOREIGN KEY (tenant_id, unit_id) REFERENCES units,
    FOREIGN KEY (tenant_id, owner_id) REFERENCES users
);
-- Each index is partial, so that only a statement about its last column can use it. While a tenant has few rows, the
-- planner would otherwise take any index that starts with the tenant, and keep that plan as the tenant grows.
CREATE UNIQUE INDEX resources_key ON resources (tenant_id, type_id, key) WHERE key <> '';
CREATE INDEX resources_by_parent ON resources (tenant_id, type_id, parent_id) WHERE parent_id IS NOT NULL;
CREATE INDEX resources_by_unit ON resources (tenant_id, unit_id) WHERE unit_id IS NOT NULL;
CREATE INDEX resources_by_owner ON resources (tenant_id, owner_id) WHERE owner_id IS NOT NULL;
CREATE INDEX resources_since ON resources (tenant_id, written_in) WHERE written_in > 0;
CALL wall_tenant_table('resources');
CALL add_timestamps('resources', 'name', 'parent_id', 'unit_id', 'owner_id');

-- Resources come in thousands, which `directory_changes` would answer with a reload of the whole directory. So a row
-- carries its own version, and each statement that deletes some leaves one row here for each type.
CREATE TABLE resource_deletions (
    tenant_id uuid NOT NULL REFERENCES tenants ON DELETE CASCADE,
    version bigint NOT NULL,
    type_id uuid NOT NULL,
    ids uuid[] NOT NULL,
    PRIMARY KEY (tenant_id, version, type_id)
);
CALL wall_tenant_table('resource_deletions');

CREATE FUNCTION stamp_resource() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    NEW.written_in := coalesce((SELECT version + 1 FROM tenants WHERE id = NEW.tenant_id), 0);
    RETURN NEW;
END $$;

CREATE FUNCTION record_resource_change() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
    tenant uuid;
    new_version bigint;
BEGIN
    FOR tenant IN SELECT DISTINCT tenant_id FROM changed LOOP
        UPDATE tenants SET version = version + 1 WHERE id = tenant RETURNING version INTO new_version;
        -- If no tenant is found, it is being deleted itself.
        IF FOUND AND TG_OP = 'DELETE' THEN
            INSERT INTO resource_deletions
            SELECT tenant, new_version, type_id, array_agg(id) FROM changed WHERE tenant_id = tenant GROUP BY type_id;
            -- A server that finds this many new rows may have missed more, so it loads the whole directory.
            DELETE FROM resource_deletions WHERE tenant_id = tenant AND version < (
                SELECT version FROM resource_deletions WHERE tenant_id = tenant ORDER BY version DESC OFFSET 999 LIMIT 1);
        END IF;
    END LOOP;
    RETURN NULL;
END $$;

CREATE TRIGGER lock_directory BEFORE INSERT OR UPDATE OR DELETE ON resources EXECUTE FUNCTION lock_directory();
CREATE TRIGGER stamp BEFORE INSERT OR UPDATE ON resources FOR EACH ROW EXECUTE FUNCTION stamp_resource();
CREATE TRIGGER record_insert AFTER INSERT ON resources REFERENCING NEW TABLE AS changed
    EXECUTE FUNCTION record_resource_change();
CREATE TRIGGER record_update AFTER UPDATE ON resources REFERENCING NEW TABLE AS changed
    EXECUTE FUNCTION record_resource_change();
CREATE TRIGGER record_delete AFTER DELETE ON resources REFERENCING OLD TABLE AS changed
    EXECUTE FUNCTION record_resource_change();

-- One checked cell. With no resource, it is in the All row.
CREATE TABLE resource_grants (
    tenant_id uuid NOT NULL REFERENCES tenants ON DELETE CASCADE,
    group_id uuid NOT NULL,
    type_id uuid NOT NULL,
    action_id uuid NOT NULL,
    resource_id uuid,
    scope text CHECK (scope IN ('BUSINESS_UNIT', 'BUSINESS_UNIT_AND_CHILDREN', 'ORGANIZATION')),
    own boolean NOT NULL,
    CHECK (scope IS NOT NULL OR own),
    CONSTRAINT resource_grants_cell UNIQUE NULLS NOT DISTINCT (tenant_id, group_id, action_id, resource_id),
    FOREIGN KEY (tenant_id, group_id) REFERENCES groups ON DELETE CASCADE,
    FOREIGN KEY (tenant_id, type_id, action_id) REFERENCES resource_actions,
    FOREIGN KEY (tenant_id, type_id, resource_id) REFERENCES resources ON DELETE CASCADE
);
CREATE INDEX resource_grants_by_resource ON resource_grants (tenant_id, type_id, resource_id) WHERE resource_id IS NOT NULL;
CALL track_directory_table('resource_grants', 'group_id');
