-- One sign-in on one device. Its refresh tokens are signed and not stored; only the latest generation works.
CREATE TABLE sessions (
    tenant_id uuid NOT NULL,
    id uuid NOT NULL,
    user_id uuid NOT NULL,
    -- It is over once the user's token_epoch has moved on.
    epoch integer NOT NULL,
    generation integer NOT NULL DEFAULT 0,
    refreshed_at timestamptz NOT NULL DEFAULT clock_now(),
    -- By the real clock, as the expiry of access tokens is.
    ended_at timestamptz,
    PRIMARY KEY (tenant_id, id),
    FOREIGN KEY (tenant_id, user_id) REFERENCES users ON DELETE CASCADE
);
CREATE INDEX sessions_by_user ON sessions (tenant_id, user_id, refreshed_at);
CALL wall_tenant_table('sessions');

-- An invitation or a reset. It holds while the user's epoch and address are what they were when it was made.
CREATE TABLE password_links (
    tenant_id uuid NOT NULL,
    id uuid NOT NULL,
    user_id uuid NOT NULL,
    purpose text NOT NULL CHECK (purpose IN ('INVITATION', 'RESET')),
    epoch integer NOT NULL,
    email_key text COLLATE "C" NOT NULL,
    expires_at timestamptz NOT NULL,
    PRIMARY KEY (tenant_id, id),
    FOREIGN KEY (tenant_id, user_id) REFERENCES users ON DELETE CASCADE
);
CREATE INDEX password_links_by_user ON password_links (tenant_id, user_id);
CALL wall_tenant_table('password_links');

CREATE TABLE api_keys (
    tenant_id uuid NOT NULL,
    id uuid NOT NULL,
    user_id uuid NOT NULL,
    created_by uuid NOT NULL,
    name text NOT NULL,
    secret_hash bytea NOT NULL,
    -- The secret's last characters, to tell keys apart.
    hint text NOT NULL,
    created_at timestamptz NOT NULL DEFAULT clock_now(),
    expires_at timestamptz,
    last_used_at timestamptz,
    PRIMARY KEY (tenant_id, id),
    UNIQUE (tenant_id, secret_hash),
    FOREIGN KEY (tenant_id, user_id) REFERENCES users ON DELETE CASCADE,
    FOREIGN KEY (tenant_id, created_by) REFERENCES users ON DELETE CASCADE
);
CREATE INDEX api_keys_by_user ON api_keys (tenant_id, user_id, created_at, id);
CREATE INDEX api_keys_by_creator ON api_keys (tenant_id, created_by);
CALL wall_tenant_table('api_keys');

-- Part of the tenant list: a provider's token names no tenant, so its issuer and audience find one.
CREATE TABLE identity_providers (
    tenant_id uuid PRIMARY KEY REFERENCES tenants ON DELETE CASCADE,
    issuer text NOT NULL,
    audience text NOT NULL,
    keys_url text NOT NULL,
    email_claim text NOT NULL,
    CONSTRAINT identity_providers_audience UNIQUE (issuer, audience)
);
CALL wall_tenant_table('identity_providers');
CALL open_across_tenants('identity_providers');

-- Keyed by a hash of what was typed. It belongs to no tenant, so a made-up account is throttled like a real one.
CREATE TABLE sign_in_throttles (
    key bytea PRIMARY KEY,
    until timestamptz NOT NULL
);
