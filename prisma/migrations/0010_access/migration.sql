-- What the caps count. Imported rows are left out, so an import neither fills a cap nor slows its check.
CREATE INDEX posts_made_by_owner ON posts (owner_id) WHERE owner_id IS NOT NULL AND import_key IS NULL;
CREATE INDEX comments_waiting_from_guests ON comments (publication_id)
  WHERE owner_id IS NULL AND import_key IS NULL AND status = 'PENDING';
CREATE INDEX audit_entries_by_actor ON audit_entries (actor_id, action, occurred_at)
  WHERE actor_id IS NOT NULL AND NOT is_copy;

ALTER TABLE users ADD COLUMN password_reset_at timestamptz(3);

ALTER TABLE idempotent_requests ADD COLUMN user_id uuid;
CREATE INDEX idempotent_requests_user_id_started_at_idx ON idempotent_requests (user_id, started_at);

ALTER TABLE webhooks ADD COLUMN created_by_id uuid, ADD COLUMN url_changed_by_id uuid;
CREATE INDEX webhooks_created_by_id_idx ON webhooks (created_by_id);
CREATE INDEX webhooks_url_changed_by_id_idx ON webhooks (url_changed_by_id);

-- The audit log knows who made a webhook, for as long as it keeps the entry.
UPDATE webhooks webhook SET created_by_id = entry.actor_id FROM audit_entries entry
WHERE entry.publication_id = webhook.publication_id AND entry.action = 'webhook.created'
  AND entry.subject_id = translate(encode(convert_to('Webhook:' || webhook.id, 'UTF8'), 'base64'), '+/=', '-_');

ALTER TABLE audit_entries ADD COLUMN hides_address boolean NOT NULL DEFAULT false;

-- An existing copy does not tell which publication its request was for.
UPDATE audit_entries SET hides_address = true WHERE is_copy AND action ~ '^(access|key|security|signing_key)\.';
