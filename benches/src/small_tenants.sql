-- 1,000 tenants, each with 10 units, 100 users, 5 groups and 70 items. Does nothing once they exist.
DO $$
BEGIN
    IF EXISTS (SELECT FROM tenants WHERE slug = 'small-1') THEN RETURN; END IF;
    CREATE TEMPORARY TABLE small ON COMMIT DROP AS SELECT gen_random_uuid() AS tenant, number FROM generate_series(1, 1000) number;
    CREATE FUNCTION pg_temp.id(tenant uuid, kind text, n int) RETURNS uuid RETURN md5(tenant || kind || n)::uuid;

    INSERT INTO tenants (id, slug, name, last_unit_number) SELECT tenant, 'small-' || number, 'Small ' || number, 10 FROM small;
    INSERT INTO units (tenant_id, id, number, parent_id, name, name_key)
    SELECT tenant, pg_temp.id(tenant, 'unit', n), n, pg_temp.id(tenant, 'unit', nullif(n / 2, 0)), 'Unit ' || n, 'unit ' || n
    FROM small, generate_series(1, 10) n;
    INSERT INTO users (tenant_id, id, name, email, email_key, unit_id)
    SELECT tenant, pg_temp.id(tenant, 'user', n), 'Some Person ' || n, 'person' || n || '@small.example',
           'person' || n || '@small.example', pg_temp.id(tenant, 'unit', 1 + n % 10)
    FROM small, generate_series(1, 100) n;
    INSERT INTO groups (tenant_id, id, name, name_key)
    SELECT tenant, pg_temp.id(tenant, 'group', n), 'Group ' || n, 'group ' || n FROM small, generate_series(1, 5) n;
    INSERT INTO items (tenant_id, id, kind, name, name_key)
    SELECT tenant, pg_temp.id(tenant, 'item', n), CASE WHEN n <= 50 THEN 'category' ELSE 'folder' END, 'Item ' || n, 'item ' || n
    FROM small, generate_series(1, 70) n;
    ANALYZE users, groups, items;
    INSERT INTO memberships
    SELECT tenant, pg_temp.id(tenant, 'user', n), pg_temp.id(tenant, 'group', 1 + (n + nth) % 5)
    FROM small, generate_series(1, 100) n, generate_series(1, 3) nth;
    INSERT INTO grants
    SELECT tenant, pg_temp.id(tenant, 'group', 1 + n % 5), 'FORM_VIEW', pg_temp.id(tenant, 'item', n), 'BUSINESS_UNIT'
    FROM small, generate_series(1, 50) n;
END $$;
