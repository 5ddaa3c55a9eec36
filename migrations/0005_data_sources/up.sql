CREATE TABLE data_sources (
    tenant_id uuid NOT NULL REFERENCES tenants ON DELETE CASCADE,
    id uuid NOT NULL,
    name text NOT NULL,
    name_key text COLLATE "C" NOT NULL,
    columns text[] NOT NULL DEFAULT '{}',
    key_column text NOT NULL DEFAULT '',
    row_count integer NOT NULL DEFAULT 0,
    -- Bytes of text, which count towards the quota.
    size bigint NOT NULL DEFAULT 0,
    notes text[] NOT NULL DEFAULT '{}',
    loaded_at timestamptz NOT NULL DEFAULT clock_now(),
    PRIMARY KEY (tenant_id, id),
    CONSTRAINT data_sources_name UNIQUE (tenant_id, name_key)
);
CALL wall_tenant_table('data_sources');

CREATE TABLE data_rows (
    tenant_id uuid NOT NULL,
    source_id uuid NOT NULL,
    -- In the file that it came from, which gives the rows their order.
    line integer NOT NULL,
    -- The key column's cell: what a LOOKUP answer holds.
    value text COLLATE "C" NOT NULL,
    cells text[] NOT NULL,
    -- All cells, case-folded, for searching.
    folded text COLLATE "C" NOT NULL,
    PRIMARY KEY (tenant_id, source_id, line),
    UNIQUE (tenant_id, source_id, value),
    FOREIGN KEY (tenant_id, source_id) REFERENCES data_sources ON DELETE CASCADE
);
CALL wall_tenant_table('data_rows');
