-- The reference tenant in the encoding that is fastest for row-level security: grants resolved beforehand,
-- units as preorder intervals, and arrays computed once a statement.
SET jit = off;
DROP SCHEMA IF EXISTS peer CASCADE;
CREATE SCHEMA peer;
DO $$ BEGIN CREATE ROLE peer_reader LOGIN; EXCEPTION WHEN duplicate_object THEN END $$;
ALTER ROLE peer_reader SET jit = off;
SELECT set_config('bailiwick.tenant', id::text, false) FROM tenants WHERE slug = 'reference';

CREATE TABLE peer.units AS
WITH RECURSIVE placed AS (
    SELECT id, number, name, ARRAY[number] AS path FROM units WHERE tenant_id = current_tenant() AND parent_id IS NULL
    UNION ALL
    SELECT u.id, u.number, u.name, p.path || u.number
    FROM placed p JOIN units u ON u.tenant_id = current_tenant() AND u.parent_id = p.id
), ordered AS (SELECT row_number() OVER (ORDER BY path)::int AS preorder, * FROM placed)
SELECT preorder AS id, (SELECT max(preorder) FROM ordered below WHERE o.number = ANY (below.path)) AS last_below,
       name, number, id AS source
FROM ordered o;

CREATE TABLE peer.users AS
SELECT row_number() OVER ()::int AS id, u.name, unit.id AS unit_id, u.id AS source
FROM users u JOIN peer.units unit ON unit.source = u.unit_id WHERE u.tenant_id = current_tenant();

CREATE TABLE peer.templates AS
SELECT number AS id, name, id AS source FROM templates JOIN items USING (tenant_id, id) WHERE tenant_id = current_tenant();

CREATE TABLE peer.reports AS SELECT id FROM reports WHERE tenant_id = current_tenant();

CREATE TEMPORARY TABLE numbered_groups AS
SELECT row_number() OVER ()::int AS number, id FROM groups WHERE tenant_id = current_tenant();

CREATE TABLE peer.memberships AS
SELECT u.id AS user_id, g.number AS group_id
FROM memberships m JOIN peer.users u ON u.source = m.user_id JOIN numbered_groups g ON g.id = m.group_id;

-- Each group's nearest grant on each item.
CREATE TEMPORARY TABLE resolved AS
WITH RECURSIVE upwards AS (
    SELECT id AS item, id AS above, 0 AS distance FROM items WHERE tenant_id = current_tenant()
    UNION ALL
    SELECT item, i.parent_id, distance + 1 FROM upwards JOIN items i ON i.tenant_id = current_tenant() AND i.id = above
)
SELECT DISTINCT ON (group_id, permission_table, item) n.number AS group_no, permission_table, item, scope
FROM upwards JOIN grants g ON g.tenant_id = current_tenant() AND coalesce(g.item_id, g.tenant_id) = coalesce(above, current_tenant())
JOIN numbered_groups n ON n.id = g.group_id
ORDER BY group_id, permission_table, item, distance;

CREATE TABLE peer.template_grants AS
SELECT group_no AS group_id, t.id AS template_id,
       array_position(ARRAY['BUSINESS_UNIT', 'BUSINESS_UNIT_AND_CHILDREN', 'ORGANIZATION'], scope) AS scope
FROM resolved JOIN peer.templates t ON t.source = item WHERE permission_table = 'FORM_VIEW';

CREATE TABLE peer.report_grants AS
SELECT group_no AS group_id, item AS report_id FROM resolved JOIN peer.reports r ON r.id = item WHERE permission_table = 'REPORT_VIEW';

CREATE TABLE peer.forms AS
SELECT row_number() OVER (ORDER BY f.submitted_at, f.id)::int AS id, f.id AS source, f.submitted_at,
       f.template_no AS template_id, unit.id AS unit_id, author.id AS author_id
FROM forms f JOIN peer.units unit ON unit.number = f.unit_no JOIN peer.users author ON author.source = f.author_id
WHERE f.tenant_id = current_tenant() AND f.status NOT IN ('DRAFT', 'VOIDED');

ALTER TABLE peer.units ADD PRIMARY KEY (id);
ALTER TABLE peer.users ADD PRIMARY KEY (id);
ALTER TABLE peer.templates ADD PRIMARY KEY (id);
ALTER TABLE peer.reports ADD PRIMARY KEY (id);
ALTER TABLE peer.memberships ADD PRIMARY KEY (user_id, group_id);
ALTER TABLE peer.template_grants ADD PRIMARY KEY (group_id, scope, template_id);
ALTER TABLE peer.report_grants ADD PRIMARY KEY (report_id, group_id);
ALTER TABLE peer.forms ADD PRIMARY KEY (id) INCLUDE (template_id, unit_id, author_id),
    ADD FOREIGN KEY (template_id) REFERENCES peer.templates,
    ADD FOREIGN KEY (unit_id) REFERENCES peer.units,
    ADD FOREIGN KEY (author_id) REFERENCES peer.users;
CREATE INDEX ON peer.forms (template_id, id) INCLUDE (unit_id);
CREATE INDEX ON peer.forms (template_id, unit_id, id);
CREATE INDEX ON peer.forms (unit_id);
CREATE INDEX ON peer.forms (author_id);

CREATE FUNCTION peer._caller() RETURNS int LANGUAGE sql STABLE PARALLEL SAFE RETURN current_setting('jwt.claims.user_id')::int;
CREATE VIEW peer._held AS
SELECT template_id, scope FROM peer.memberships JOIN peer.template_grants USING (group_id) WHERE user_id = peer._caller();
CREATE VIEW peer._home AS
SELECT unit.id, last_below FROM peer.users u JOIN peer.units unit ON unit.id = u.unit_id WHERE u.id = peer._caller();

ALTER TABLE peer.forms ENABLE ROW LEVEL SECURITY;
CREATE POLICY form_view ON peer.forms USING (
    template_id = ANY (ARRAY(SELECT template_id FROM peer._held WHERE scope = 3))
    OR (unit_id BETWEEN (SELECT id FROM peer._home) AND (SELECT last_below FROM peer._home)
        AND template_id = ANY (ARRAY(SELECT template_id FROM peer._held WHERE scope = 2)))
    OR (unit_id = (SELECT id FROM peer._home) AND template_id = ANY (ARRAY(SELECT template_id FROM peer._held WHERE scope = 1)))
);
ALTER TABLE peer.reports ENABLE ROW LEVEL SECURITY;
CREATE POLICY report_view ON peer.reports USING (EXISTS (
    SELECT FROM peer.report_grants JOIN peer.memberships USING (group_id) WHERE report_id = id AND user_id = peer._caller()
));
GRANT USAGE ON SCHEMA peer TO peer_reader;
GRANT SELECT ON ALL TABLES IN SCHEMA peer TO peer_reader;
