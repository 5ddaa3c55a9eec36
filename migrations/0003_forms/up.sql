-- No foreign key to `tenants`: each submission would lock that one row.
CREATE TABLE forms (
    tenant_id uuid NOT NULL,
    id uuid NOT NULL,
    template_no integer NOT NULL,
    template_version integer NOT NULL,
    -- The author's unit at first submission.
    unit_no integer,
    author_id uuid NOT NULL,
    status text NOT NULL CHECK (status IN ('DRAFT', 'PENDING', 'APPROVED', 'REJECTED', 'COMPLETED')),
    created_at timestamptz NOT NULL DEFAULT clock_now(),
    submitted_at timestamptz,
    answers jsonb NOT NULL,
    CHECK (status = 'DRAFT' OR (unit_no IS NOT NULL AND submitted_at IS NOT NULL)),
    PRIMARY KEY (tenant_id, id),
    CONSTRAINT forms_template FOREIGN KEY (tenant_id, template_no, template_version) REFERENCES template_versions,
    FOREIGN KEY (tenant_id, unit_no) REFERENCES units (tenant_id, number),
    FOREIGN KEY (tenant_id, author_id) REFERENCES users
);
CREATE INDEX forms_newest ON forms (tenant_id, submitted_at, id)
    INCLUDE (template_no, unit_no, template_version, author_id, status) WHERE status <> 'DRAFT';
CREATE INDEX forms_by_template ON forms (tenant_id, template_no, submitted_at, id) INCLUDE (unit_no)
    WHERE status <> 'DRAFT';
CREATE INDEX forms_by_unit ON forms (tenant_id, unit_no, submitted_at, id) INCLUDE (template_no)
    WHERE status <> 'DRAFT';
-- For a report over a few templates in a few units. It holds drafts too, so the foreign keys can use it.
CREATE INDEX forms_by_place ON forms (tenant_id, template_no, unit_no);
CREATE INDEX forms_by_author ON forms (tenant_id, author_id, created_at, id) INCLUDE (template_no);
CALL wall_tenant_table('forms');

-- The line of approvers since the form was last submitted, from position 1.
CREATE TABLE form_approvers (
    tenant_id uuid NOT NULL,
    form_id uuid NOT NULL,
    position integer NOT NULL,
    user_id uuid NOT NULL,
    -- Whether the form has come to this approver, who can see it from then on.
    reached boolean NOT NULL DEFAULT false,
    has_turn boolean NOT NULL DEFAULT false,
    PRIMARY KEY (tenant_id, form_id, position),
    FOREIGN KEY (tenant_id, form_id) REFERENCES forms ON DELETE CASCADE,
    FOREIGN KEY (tenant_id, user_id) REFERENCES users
);
CREATE INDEX form_approvers_by_user ON form_approvers (tenant_id, user_id);
CREATE INDEX form_approvers_with_turn ON form_approvers (tenant_id, user_id, form_id) WHERE has_turn;
CALL wall_tenant_table('form_approvers');

-- A form that never needed approval has no rows here.
CREATE TABLE form_history (
    tenant_id uuid NOT NULL,
    form_id uuid NOT NULL,
    position integer NOT NULL,
    at timestamptz NOT NULL DEFAULT clock_now(),
    action text NOT NULL
        CHECK (action IN ('SUBMITTED', 'APPROVED', 'REJECTED', 'RECALLED', 'APPROVER_ADDED', 'APPROVER_REPLACED')),
    actor_id uuid NOT NULL,
    signature text,
    comment text,
    approver_id uuid,
    replaced_id uuid,
    PRIMARY KEY (tenant_id, form_id, position),
    FOREIGN KEY (tenant_id, form_id) REFERENCES forms ON DELETE CASCADE,
    FOREIGN KEY (tenant_id, actor_id) REFERENCES users,
    FOREIGN KEY (tenant_id, approver_id) REFERENCES users,
    FOREIGN KEY (tenant_id, replaced_id) REFERENCES users
);
CALL wall_tenant_table('form_history');

-- Apart from `forms`, because a form that is resubmitted has a key for each submission.
CREATE TABLE form_idempotency_keys (
    tenant_id uuid NOT NULL,
    author_id uuid NOT NULL,
    key text COLLATE "C" NOT NULL,
    fingerprint bytea NOT NULL,
    form_id uuid NOT NULL,
    PRIMARY KEY (tenant_id, author_id, key),
    -- The key is claimed before its form is written.
    FOREIGN KEY (tenant_id, form_id) REFERENCES forms ON DELETE CASCADE DEFERRABLE INITIALLY DEFERRED
);
CREATE INDEX form_idempotency_keys_by_form ON form_idempotency_keys (tenant_id, form_id);
CALL wall_tenant_table('form_idempotency_keys');
