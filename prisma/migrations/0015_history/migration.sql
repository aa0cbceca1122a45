ALTER TABLE publications ADD COLUMN protects_live boolean NOT NULL DEFAULT false;
ALTER TABLE events ADD COLUMN actor_id uuid, ADD COLUMN credential text;

-- Revisions and pending changes have no foreign key to their post or entry, so they stay while that is in the trash.

CREATE TABLE revisions (
  id uuid PRIMARY KEY,
  publication_id uuid NOT NULL REFERENCES publications ON DELETE CASCADE ON UPDATE CASCADE,
  subject_id uuid NOT NULL,
  actor_id uuid,
  started_at timestamptz(3) NOT NULL,
  created_at timestamptz(3) NOT NULL,
  number integer NOT NULL,
  visibility post_visibility NOT NULL,
  type text NOT NULL,
  action text NOT NULL,
  credential text,
  changed text[],
  content jsonb
);
CREATE UNIQUE INDEX revisions_subject_id_number_key ON revisions (subject_id, number);
CREATE INDEX revisions_publication_id_idx ON revisions (publication_id);

-- The content is copied only when the post first changes.
INSERT INTO revisions (id, publication_id, subject_id, started_at, created_at, number, visibility, type, action)
SELECT id, publication_id, id, updated_at, updated_at, 1, visibility, 'Post', 'EXISTING' FROM posts;

CREATE TABLE pending_changes (
  id uuid PRIMARY KEY,
  publication_id uuid NOT NULL REFERENCES publications ON DELETE CASCADE ON UPDATE CASCADE,
  updated_at timestamptz(3) NOT NULL,
  publish_at timestamptz(3),
  version integer NOT NULL DEFAULT 1,
  base_version integer NOT NULL,
  type text NOT NULL,
  problem text,
  base jsonb NOT NULL,
  changes jsonb NOT NULL
);
CREATE INDEX pending_changes_publication_id_idx ON pending_changes (publication_id);
CREATE INDEX pending_changes_scheduled ON pending_changes (type, publish_at) WHERE publish_at IS NOT NULL;

-- What `custom` or `custom_nested` would hold once the changes were live.
CREATE FUNCTION pending_values(live jsonb, changes jsonb, is_nested boolean) RETURNS jsonb
LANGUAGE sql IMMUTABLE PARALLEL SAFE AS $$
  SELECT jsonb_object_agg(key, value) FROM jsonb_each(coalesce(live, '{}') || changes)
  WHERE NOT starts_with(key, '@') AND value <> 'null' AND (jsonb_typeof(value) IN ('object', 'array')) = is_nested
$$;

-- Trash --------------------------------------------------------------------------------------------------------------

CREATE TABLE trash (
  id uuid PRIMARY KEY,
  publication_id uuid NOT NULL REFERENCES publications ON DELETE CASCADE ON UPDATE CASCADE,
  owner_id uuid REFERENCES users ON DELETE SET NULL ON UPDATE CASCADE,
  actor_id uuid,
  deleted_at timestamptz(3) NOT NULL,
  type text NOT NULL,
  slug text NOT NULL,
  title text NOT NULL
);
CREATE INDEX trash_publication_id_deleted_at_id_idx ON trash (publication_id, deleted_at, id);
CREATE INDEX trash_deleted_at_idx ON trash (deleted_at);
CREATE INDEX trash_owner_id_idx ON trash (owner_id);

CREATE TABLE trashed_rows (
  id bigserial PRIMARY KEY,
  trash_id uuid NOT NULL REFERENCES trash ON DELETE CASCADE ON UPDATE CASCADE,
  table_name text NOT NULL,
  cleared_key text,
  data jsonb NOT NULL
);
CREATE INDEX trashed_rows_trash_id_table_name_idx ON trashed_rows (trash_id, table_name);
