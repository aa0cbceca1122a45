-- The values of a project's own fields. Objects and lists lie apart, so that reading a title never unpacks a body.
ALTER TABLE publications ADD COLUMN custom jsonb, ADD COLUMN custom_nested jsonb;
ALTER TABLE posts ADD COLUMN custom jsonb, ADD COLUMN custom_nested jsonb, ADD COLUMN language text;
ALTER TABLE tags ADD COLUMN custom jsonb, ADD COLUMN custom_nested jsonb;
ALTER TABLE authors ADD COLUMN custom jsonb, ADD COLUMN custom_nested jsonb;

CREATE TABLE entries (
  id uuid PRIMARY KEY,
  publication_id uuid NOT NULL REFERENCES publications ON DELETE CASCADE ON UPDATE CASCADE,
  owner_id uuid REFERENCES users ON DELETE SET NULL ON UPDATE CASCADE,
  status post_status NOT NULL DEFAULT 'DRAFT',
  visibility post_visibility NOT NULL DEFAULT 'PUBLIC',
  published_at timestamptz(3),
  created_at timestamptz(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
  updated_at timestamptz(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
  version integer NOT NULL DEFAULT 1,
  type text NOT NULL,
  slug text NOT NULL,
  language text,
  import_key text,
  import_hash text,
  custom jsonb,
  custom_nested jsonb
);

CREATE UNIQUE INDEX entries_publication_id_type_slug_key ON entries (publication_id, type, slug);
CREATE UNIQUE INDEX entries_publication_id_type_import_key_key ON entries (publication_id, type, import_key);
CREATE INDEX entries_owner_id_idx ON entries (owner_id);
CREATE INDEX entries_by_published_at ON entries (publication_id, type, status, coalesce(published_at, 'infinity'), id);
CREATE INDEX entries_by_updated_at ON entries (publication_id, type, status, updated_at, id);
-- Without these, an anonymous reader's page would pass over every entry that is for members.
CREATE INDEX entries_public_by_published_at ON entries (publication_id, type, coalesce(published_at, 'infinity'), id)
  WHERE status = 'PUBLISHED' AND visibility = 'PUBLIC';
CREATE INDEX entries_public_by_updated_at ON entries (publication_id, type, updated_at, id)
  WHERE status = 'PUBLISHED' AND visibility = 'PUBLIC';
CREATE INDEX entries_scheduled ON entries (type, published_at) WHERE status = 'SCHEDULED';

-- References ---------------------------------------------------------------------------------------------------------

CREATE TABLE content_references (
  source_id uuid NOT NULL,
  field text NOT NULL,
  target_id uuid NOT NULL,
  PRIMARY KEY (source_id, field, target_id)
);

CREATE INDEX content_references_target_id_field_source_id_idx ON content_references (target_id, field, source_id);

-- A source may lie in any of five tables, so no foreign key can do this.
CREATE FUNCTION forget_references() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  DELETE FROM content_references WHERE source_id = OLD.id;
  RETURN NULL;
END $$;

DO $$
DECLARE
  source text;
BEGIN
  FOREACH source IN ARRAY ARRAY['publications', 'posts', 'tags', 'authors', 'entries'] LOOP
    EXECUTE format(
      'CREATE TRIGGER forget_references AFTER DELETE ON %I FOR EACH ROW
       WHEN (OLD.custom IS NOT NULL OR OLD.custom_nested IS NOT NULL) EXECUTE FUNCTION forget_references()', source);
  END LOOP;
END $$;

-- Kept counts --------------------------------------------------------------------------------------------------------

-- As before, but its arguments are expressions: the scope and, for a table that has no such column, the kind.
CREATE OR REPLACE FUNCTION count_published_posts() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
  counted text := format('%s, %s', TG_ARGV[0], coalesce(TG_ARGV[1], 'kind'));
  added text := format('SELECT %s, 1 FROM added WHERE status = %L', counted, 'PUBLISHED');
  removed text := format('SELECT %s, -1 FROM removed WHERE status = %L', counted, 'PUBLISHED');
BEGIN
  EXECUTE format(
    'WITH changes AS (
       SELECT scope_id, kind, sum(step) AS count FROM (%s) steps (scope_id, kind, step)
       GROUP BY scope_id, kind HAVING sum(step) <> 0
     ), folded AS (
       DELETE FROM post_counts WHERE id = ANY (ARRAY(
         SELECT kept.id FROM post_counts kept JOIN changes USING (scope_id, kind) FOR UPDATE OF kept SKIP LOCKED
       )) RETURNING scope_id, kind, count
     )
     INSERT INTO post_counts (scope_id, kind, count)
     SELECT scope_id, kind, sum(count) FROM (TABLE changes UNION ALL TABLE folded) parts
     GROUP BY scope_id, kind HAVING sum(count) <> 0',
    CASE TG_OP WHEN 'INSERT' THEN added WHEN 'DELETE' THEN removed ELSE added || ' UNION ALL ' || removed END);
  RETURN NULL;
END $$;

CREATE FUNCTION entry_scope(publication_id uuid, type text, visibility post_visibility) RETURNS uuid
LANGUAGE sql STABLE AS $$ SELECT md5(concat_ws(' ', publication_id, type, visibility))::uuid $$;

CREATE TRIGGER count_inserted AFTER INSERT ON entries REFERENCING NEW TABLE AS added FOR EACH STATEMENT
  EXECUTE FUNCTION count_published_posts('entry_scope(publication_id, type, visibility)', '''POST''::post_kind');
CREATE TRIGGER count_updated AFTER UPDATE ON entries REFERENCING OLD TABLE AS removed NEW TABLE AS added FOR EACH STATEMENT
  EXECUTE FUNCTION count_published_posts('entry_scope(publication_id, type, visibility)', '''POST''::post_kind');
CREATE TRIGGER count_deleted AFTER DELETE ON entries REFERENCING OLD TABLE AS removed FOR EACH STATEMENT
  EXECUTE FUNCTION count_published_posts('entry_scope(publication_id, type, visibility)', '''POST''::post_kind');
