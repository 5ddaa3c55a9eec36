-- The one clock of schedules, leases and forms. Tests replace it.
CREATE FUNCTION clock_now() RETURNS timestamptz LANGUAGE sql AS 'SELECT clock_timestamp()';

CREATE FUNCTION current_tenant() RETURNS uuid LANGUAGE sql STABLE PARALLEL SAFE
    AS $$ SELECT nullif(current_setting('bailiwick.tenant', true), '')::uuid $$;

CREATE FUNCTION across_tenants() RETURNS boolean LANGUAGE sql STABLE PARALLEL SAFE
    AS $$ SELECT coalesce(current_setting('bailiwick.across_tenants', true) = 'on', false) $$;

-- The second tenant wall. The sub-select makes PostgreSQL read the setting once, not for each row.
CREATE PROCEDURE wall_tenant_table(name regclass) LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format('ALTER TABLE %s ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY', name);
    EXECUTE format('CREATE POLICY own_tenant ON %s USING (tenant_id = (SELECT current_tenant()))', name);
END $$;

-- The one way through that wall, for the tenant list and the queues that workers claim from.
CREATE PROCEDURE open_across_tenants(name regclass) LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format('CREATE POLICY across_tenants ON %s USING ((SELECT across_tenants()))', name);
END $$;

CREATE TABLE server_secrets (
    name text PRIMARY KEY,
    value text NOT NULL
);

CREATE TABLE tenants (
    id uuid PRIMARY KEY,
    slug text COLLATE "C" NOT NULL CONSTRAINT tenants_slug UNIQUE,
    name text NOT NULL,
    time_zone text NOT NULL DEFAULT 'UTC',
    suspended boolean NOT NULL DEFAULT false,
    delivery_retention_days integer NOT NULL DEFAULT 90,
    quota_bytes bigint,
    -- Rises with every change to the tenant's directory.
    version bigint NOT NULL DEFAULT 0,
    last_unit_number integer NOT NULL DEFAULT 0,
    last_template_number integer NOT NULL DEFAULT 0
);
ALTER TABLE tenants ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY;
CREATE POLICY own_tenant ON tenants USING (id = (SELECT current_tenant()));
CALL open_across_tenants('tenants');

CREATE FUNCTION announce_tenant_change() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    NEW.version := OLD.version + 1;
    PERFORM pg_notify('directory_changed', NEW.id::text);
    RETURN NEW;
END $$;
CREATE TRIGGER announce BEFORE UPDATE ON tenants FOR EACH ROW EXECUTE FUNCTION announce_tenant_change();

-- The query of every request, as one statement so that it needs no BEGIN and COMMIT.
CREATE FUNCTION directory_versions(wanted uuid[]) RETURNS TABLE (tenant_id uuid, tenant_version bigint)
LANGUAGE plpgsql SET plan_cache_mode = force_generic_plan SET enable_seqscan = off AS $$
DECLARE
    ignored text := set_config('bailiwick.across_tenants', 'on', true);
BEGIN
    RETURN QUERY SELECT id, version FROM tenants WHERE id = ANY (wanted);
END $$;

-- The version at which each unit, user, group or item last changed, so a server reloads only those.
CREATE TABLE directory_changes (
    tenant_id uuid NOT NULL REFERENCES tenants ON DELETE CASCADE,
    id uuid NOT NULL,
    version bigint NOT NULL,
    PRIMARY KEY (tenant_id, id)
);
CREATE INDEX directory_changes_since ON directory_changes (tenant_id, version);
CALL wall_tenant_table('directory_changes');

-- Taken before any row lock, so that writers of one directory queue and cannot deadlock.
CREATE FUNCTION lock_directory() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    PERFORM FROM tenants WHERE id = current_tenant() FOR NO KEY UPDATE;
    RETURN NULL;
END $$;

CREATE FUNCTION record_directory_change() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
    tenant uuid;
    new_version bigint;
BEGIN
    FOR tenant IN SELECT DISTINCT tenant_id FROM changed LOOP
        UPDATE tenants SET version = version + 1 WHERE id = tenant RETURNING version INTO new_version;
        -- The tenant itself is being deleted.
        CONTINUE WHEN NOT FOUND;
        EXECUTE format(
            'INSERT INTO directory_changes SELECT DISTINCT tenant_id, %I, $2 FROM changed WHERE tenant_id = $1
             ON CONFLICT (tenant_id, id) DO UPDATE SET version = excluded.version', TG_ARGV[0])
        USING tenant, new_version;
    END LOOP;
    RETURN NULL;
END $$;

-- Triggers bump the version, so no write can forget to. `subject` names the record that a row belongs to.
CREATE PROCEDURE track_directory_table(name regclass, subject text) LANGUAGE plpgsql AS $$
DECLARE
    event text;
BEGIN
    CALL wall_tenant_table(name);
    EXECUTE format('CREATE TRIGGER lock_directory BEFORE INSERT OR UPDATE OR DELETE ON %s
                    EXECUTE FUNCTION lock_directory()', name);
    FOREACH event IN ARRAY ARRAY['insert', 'update', 'delete'] LOOP
        EXECUTE format('CREATE TRIGGER record_%s AFTER %s ON %s REFERENCING %s TABLE AS changed
                        EXECUTE FUNCTION record_directory_change(%L)',
                       event, event, name, CASE event WHEN 'delete' THEN 'OLD' ELSE 'NEW' END, subject);
    END LOOP;
END $$;

CREATE FUNCTION next_unit_number() RETURNS integer LANGUAGE sql AS $$
    UPDATE tenants SET last_unit_number = last_unit_number + 1 WHERE id = current_tenant() RETURNING last_unit_number
$$;

CREATE TABLE units (
    tenant_id uuid NOT NULL REFERENCES tenants ON DELETE CASCADE,
    id uuid NOT NULL,
    -- Small and never reused: forms refer to it, and it indexes a viewer's reach.
    number integer NOT NULL DEFAULT next_unit_number(),
    parent_id uuid,
    name text NOT NULL,
    name_key text COLLATE "C" NOT NULL,
    PRIMARY KEY (tenant_id, id),
    UNIQUE (tenant_id, number),
    UNIQUE (tenant_id, parent_id, name_key) DEFERRABLE INITIALLY DEFERRED,
    FOREIGN KEY (tenant_id, parent_id) REFERENCES units
);
CALL track_directory_table('units', 'id');

CREATE TABLE users (
    tenant_id uuid NOT NULL REFERENCES tenants ON DELETE CASCADE,
    id uuid NOT NULL,
    name text NOT NULL,
    email text NOT NULL,
    email_key text COLLATE "C" NOT NULL,
    active boolean NOT NULL DEFAULT true,
    unit_id uuid NOT NULL,
    supervisor_id uuid,
    -- Tokens issued under an earlier epoch, or for one of these sessions, are refused.
    token_epoch integer NOT NULL DEFAULT 0,
    ended_sessions uuid[] NOT NULL DEFAULT '{}',
    PRIMARY KEY (tenant_id, id),
    CONSTRAINT users_email UNIQUE (tenant_id, email_key),
    FOREIGN KEY (tenant_id, unit_id) REFERENCES units,
    FOREIGN KEY (tenant_id, supervisor_id) REFERENCES users
);
CREATE INDEX users_by_unit ON users (tenant_id, unit_id);
CREATE INDEX users_by_supervisor ON users (tenant_id, supervisor_id) WHERE supervisor_id IS NOT NULL;
CALL track_directory_table('users', 'id');

CREATE TABLE credentials (
    tenant_id uuid NOT NULL REFERENCES tenants ON DELETE CASCADE,
    user_id uuid NOT NULL,
    password_hash text NOT NULL,
    PRIMARY KEY (tenant_id, user_id),
    FOREIGN KEY (tenant_id, user_id) REFERENCES users ON DELETE CASCADE
);
CALL wall_tenant_table('credentials');

CREATE TABLE groups (
    tenant_id uuid NOT NULL REFERENCES tenants ON DELETE CASCADE,
    id uuid NOT NULL,
    name text NOT NULL,
    name_key text COLLATE "C" NOT NULL,
    description text,
    privileges text[] NOT NULL DEFAULT '{}',
    version integer NOT NULL DEFAULT 1,
    PRIMARY KEY (tenant_id, id),
    CONSTRAINT groups_name UNIQUE (tenant_id, name_key)
);
CALL track_directory_table('groups', 'id');

CREATE TABLE memberships (
    tenant_id uuid NOT NULL REFERENCES tenants ON DELETE CASCADE,
    user_id uuid NOT NULL,
    group_id uuid NOT NULL,
    PRIMARY KEY (tenant_id, user_id, group_id),
    FOREIGN KEY (tenant_id, user_id) REFERENCES users ON DELETE CASCADE,
    FOREIGN KEY (tenant_id, group_id) REFERENCES groups ON DELETE CASCADE
);
CREATE INDEX memberships_by_group ON memberships (tenant_id, group_id);
CALL track_directory_table('memberships', 'user_id');

-- Both item trees. An item with no parent sits directly under All.
CREATE TABLE items (
    tenant_id uuid NOT NULL REFERENCES tenants ON DELETE CASCADE,
    id uuid NOT NULL,
    kind text NOT NULL CHECK (kind IN ('category', 'template', 'folder', 'report')),
    parent_id uuid,
    name text NOT NULL,
    name_key text COLLATE "C" NOT NULL,
    PRIMARY KEY (tenant_id, id),
    UNIQUE NULLS NOT DISTINCT (tenant_id, parent_id, kind, name_key) DEFERRABLE INITIALLY DEFERRED,
    FOREIGN KEY (tenant_id, parent_id) REFERENCES items
);
CALL track_directory_table('items', 'id');

-- One checked row. With no item, it is the All row.
CREATE TABLE grants (
    tenant_id uuid NOT NULL REFERENCES tenants ON DELETE CASCADE,
    group_id uuid NOT NULL,
    permission_table text NOT NULL CHECK (permission_table IN ('FORM_VIEW', 'REPORT_VIEW', 'ALERT_CREATE')),
    item_id uuid,
    scope text CHECK (scope IN ('BUSINESS_UNIT', 'BUSINESS_UNIT_AND_CHILDREN', 'ORGANIZATION')),
    CHECK ((scope IS NOT NULL) = (permission_table = 'FORM_VIEW')),
    CONSTRAINT grants_row UNIQUE NULLS NOT DISTINCT (tenant_id, group_id, permission_table, item_id),
    FOREIGN KEY (tenant_id, group_id) REFERENCES groups ON DELETE CASCADE,
    FOREIGN KEY (tenant_id, item_id) REFERENCES items ON DELETE CASCADE
);
CREATE INDEX grants_by_item ON grants (tenant_id, item_id);
CALL track_directory_table('grants', 'group_id');

CREATE TABLE audit_events (
    tenant_id uuid NOT NULL REFERENCES tenants ON DELETE CASCADE,
    id uuid NOT NULL DEFAULT gen_random_uuid(),
    at timestamptz NOT NULL DEFAULT clock_timestamp(),
    -- Null for the operator.
    actor_id uuid,
    action text NOT NULL,
    subject_id uuid,
    subject_name text,
    before jsonb,
    after jsonb,
    widened_own_access boolean NOT NULL DEFAULT false,
    PRIMARY KEY (tenant_id, at, id),
    FOREIGN KEY (tenant_id, actor_id) REFERENCES users
);
CREATE INDEX audit_events_by_subject ON audit_events (tenant_id, subject_id, at);
CREATE INDEX audit_events_by_actor ON audit_events (tenant_id, actor_id, at);
-- Append-only: with no policy for UPDATE or DELETE, neither finds a row.
ALTER TABLE audit_events ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY;
CREATE POLICY own_tenant ON audit_events FOR SELECT USING (tenant_id = (SELECT current_tenant()));
CREATE POLICY append ON audit_events FOR INSERT WITH CHECK (tenant_id = (SELECT current_tenant()));
