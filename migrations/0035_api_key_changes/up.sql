-- Servers remember the API keys that they have checked for as long as the tenant's version stands. So whatever ends or
-- changes a key raises that version, which also makes them check their open subscriptions again.
CREATE FUNCTION record_api_key_change() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    UPDATE tenants SET version = version + 1 WHERE id = OLD.tenant_id;
    RETURN NULL;
END $$;

CREATE TRIGGER record_change AFTER DELETE OR UPDATE OF user_id, secret_hash, purposes, expires_at ON api_keys
    FOR EACH ROW EXECUTE FUNCTION record_api_key_change();
