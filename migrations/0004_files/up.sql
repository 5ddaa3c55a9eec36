-- No foreign key to `tenants`: each stored file would lock that one row.
CREATE TABLE files (
    tenant_id uuid NOT NULL,
    id uuid NOT NULL,
    kind text NOT NULL CHECK (kind IN ('UPLOAD', 'ATTACHMENT', 'DELIVERY')),
    name text NOT NULL,
    content_type text NOT NULL,
    size bigint NOT NULL,
    created_at timestamptz NOT NULL DEFAULT clock_now(),
    -- Who uploaded it.
    owner_id uuid,
    form_id uuid,
    -- The first chunk, so that a small file is one row.
    head bytea NOT NULL,
    CHECK ((form_id IS NOT NULL) = (kind = 'ATTACHMENT')),
    PRIMARY KEY (tenant_id, id),
    FOREIGN KEY (tenant_id, owner_id) REFERENCES users,
    -- Deferred, because a form's answers name its files before the form is stored.
    FOREIGN KEY (tenant_id, form_id) REFERENCES forms ON DELETE CASCADE DEFERRABLE INITIALLY DEFERRED
);
-- Usage is summed from this index. A running total would be one row that every writer waits for.
CREATE INDEX files_by_kind ON files (tenant_id, kind, owner_id) INCLUDE (size);
CREATE INDEX files_by_form ON files (tenant_id, form_id) WHERE form_id IS NOT NULL;
CALL wall_tenant_table('files');

-- The chunks after the head, numbered from 1.
CREATE TABLE file_chunks (
    tenant_id uuid NOT NULL,
    file_id uuid NOT NULL,
    number integer NOT NULL,
    bytes bytea NOT NULL,
    PRIMARY KEY (tenant_id, file_id, number),
    FOREIGN KEY (tenant_id, file_id) REFERENCES files ON DELETE CASCADE
);
CALL wall_tenant_table('file_chunks');

-- Photos, workbooks and PDFs are compressed already.
ALTER TABLE files ALTER head SET STORAGE EXTERNAL;
ALTER TABLE file_chunks ALTER bytes SET STORAGE EXTERNAL;
