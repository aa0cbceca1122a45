-- A path is stored only where it was imported or set by hand. Any other follows from a pattern when it is read.
ALTER TABLE publications ADD COLUMN path_patterns jsonb NOT NULL DEFAULT '{}';
ALTER TABLE entries ADD COLUMN custom_path text;
ALTER TABLE posts
  ADD COLUMN custom_path text,
  ADD COLUMN parent_id uuid REFERENCES posts ON DELETE SET NULL ON UPDATE CASCADE,
  ADD COLUMN sort_order integer NOT NULL DEFAULT 0,
  ADD COLUMN comments_closed boolean NOT NULL DEFAULT false;
ALTER TABLE tags
  ADD COLUMN custom_path text,
  ADD COLUMN parent_id uuid REFERENCES tags ON DELETE SET NULL ON UPDATE CASCADE,
  ADD COLUMN sort_order integer NOT NULL DEFAULT 0;

CREATE INDEX posts_by_parent ON posts (parent_id, sort_order, id) WHERE parent_id IS NOT NULL;
CREATE INDEX posts_by_sort_order ON posts (publication_id, status, sort_order, id) WHERE kind = 'PAGE';
CREATE INDEX tags_by_parent ON tags (parent_id, sort_order, id) WHERE parent_id IS NOT NULL;

-- Paths --------------------------------------------------------------------------------------------------------------

-- What all the spellings of a path share.
CREATE FUNCTION path_key(path text) RETURNS text LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE AS $$
  SELECT regexp_replace(lower(path), '((/index)?\.html?)?/*$', '')
$$;

CREATE INDEX posts_by_path ON posts (publication_id, path_key(custom_path)) WHERE custom_path IS NOT NULL;
CREATE INDEX tags_by_path ON tags (publication_id, path_key(custom_path)) WHERE custom_path IS NOT NULL;
CREATE INDEX entries_by_path ON entries (publication_id, path_key(custom_path)) WHERE custom_path IS NOT NULL;

-- `kind` is that of a post or a tag, or an entry's type.
CREATE FUNCTION path_pattern(patterns jsonb, kind text) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE AS $$
  SELECT coalesce(patterns ->> kind, CASE
    WHEN kind IN ('POST', 'PAGE') THEN '/{slug}'
    WHEN kind IN ('TAG', 'CATEGORY') THEN '/tag/{slug}'
    ELSE '/' || lower(regexp_replace(kind, '([a-z0-9])([A-Z])', '\1-\2', 'g')) || '/{slug}'
  END)
$$;

-- Below a parent, the parent's path takes the place of all that the pattern has before the slug.
CREATE FUNCTION patterned_path(publication uuid, kind text, slug text, instant timestamptz, parent_path text)
RETURNS text LANGUAGE plpgsql STABLE PARALLEL SAFE AS $$
DECLARE
  pattern text := (SELECT path_pattern(path_patterns, kind) FROM publications WHERE id = publication);
  day timestamp := instant AT TIME ZONE 'UTC';
BEGIN
  IF pattern ~ '\{[ymd]' THEN
    pattern := replace(replace(replace(pattern,
      '{year}', to_char(day, 'YYYY')), '{month}', to_char(day, 'MM')), '{day}', to_char(day, 'DD'));
  END IF;
  IF parent_path IS NULL THEN
    RETURN replace(pattern, '{slug}', slug);
  END IF;
  RETURN regexp_replace(parent_path, '((/index)?\.html?)?/*$', '') || '/' || slug || split_part(pattern, '{slug}', 2);
END $$;

-- A parent that is not published counts as none, since its slug would give it away. `depth` ends a walk in any data.
CREATE FUNCTION parent_post_path(parent uuid, depth integer DEFAULT 1) RETURNS text
LANGUAGE plpgsql STABLE STRICT PARALLEL SAFE AS $$
BEGIN
  RETURN (
    SELECT coalesce(custom_path, patterned_path(
      publication_id, kind::text, slug, coalesce(published_at, created_at), parent_post_path(parent_id, depth + 1)))
    FROM posts WHERE id = parent AND status = 'PUBLISHED' AND depth < 10);
END $$;

CREATE FUNCTION parent_tag_path(parent uuid, depth integer DEFAULT 1) RETURNS text
LANGUAGE plpgsql STABLE STRICT PARALLEL SAFE AS $$
BEGIN
  RETURN (
    SELECT coalesce(custom_path, patterned_path(publication_id, kind::text, slug, NULL, parent_tag_path(parent_id, depth + 1)))
    FROM tags WHERE id = parent AND depth < 10);
END $$;

CREATE FUNCTION path_of(post posts) RETURNS text LANGUAGE sql STABLE AS $$
  SELECT coalesce(post.custom_path, patterned_path(
    post.publication_id, post.kind::text, post.slug, coalesce(post.published_at, post.created_at), parent_post_path(post.parent_id)))
$$;

CREATE FUNCTION path_of(tag tags) RETURNS text LANGUAGE sql STABLE AS $$
  SELECT coalesce(tag.custom_path, patterned_path(tag.publication_id, tag.kind::text, tag.slug, NULL, parent_tag_path(tag.parent_id)))
$$;

CREATE FUNCTION path_of(entry entries) RETURNS text LANGUAGE sql STABLE AS $$
  SELECT coalesce(entry.custom_path, patterned_path(
    entry.publication_id, entry.type, entry.slug, coalesce(entry.published_at, entry.created_at), NULL))
$$;

-- Redirects ----------------------------------------------------------------------------------------------------------

CREATE TABLE redirects (
  id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
  publication_id uuid NOT NULL REFERENCES publications ON DELETE CASCADE ON UPDATE CASCADE,
  post_id uuid REFERENCES posts ON DELETE CASCADE ON UPDATE CASCADE,
  tag_id uuid REFERENCES tags ON DELETE CASCADE ON UPDATE CASCADE,
  entry_id uuid REFERENCES entries ON DELETE CASCADE ON UPDATE CASCADE,
  created_at timestamptz(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
  version integer NOT NULL DEFAULT 1,
  is_manual boolean NOT NULL DEFAULT false,
  path text NOT NULL,
  url text,
  CONSTRAINT redirects_have_one_target CHECK (num_nonnulls(post_id, tag_id, entry_id, url) = 1)
);

CREATE UNIQUE INDEX redirects_by_path ON redirects (publication_id, path_key(path));
CREATE INDEX redirects_publication_id_created_at_id_idx ON redirects (publication_id, created_at, id);
CREATE INDEX redirects_post_id_idx ON redirects (post_id);
CREATE INDEX redirects_tag_id_idx ON redirects (tag_id);
CREATE INDEX redirects_entry_id_idx ON redirects (entry_id);

INSERT INTO redirects (publication_id, post_id, path)
SELECT publication_id, post_id, '/' || slug FROM former_slugs ON CONFLICT DO NOTHING;

-- Triggers keep former paths, so that every way of writing does. An object keeps its newest thousand.
CREATE FUNCTION keep_former_path(publication uuid, former text, post uuid, tag uuid, entry uuid) RETURNS void
LANGUAGE sql AS $$
  INSERT INTO redirects (publication_id, path, post_id, tag_id, entry_id)
  -- There is no path once the publication is being deleted, and a longer one would not fit the index.
  SELECT publication, former, post, tag, entry
  WHERE octet_length(former) <= 2000 AND EXISTS (SELECT FROM publications WHERE id = publication)
    -- An import moves objects in several steps, and keeps their former paths itself.
    AND current_setting('catchword.keep_former_paths', TRUE) IS DISTINCT FROM 'off'
  ON CONFLICT (publication_id, path_key(path)) DO UPDATE
  SET (post_id, tag_id, entry_id, url, is_manual, created_at) = (post, tag, entry, NULL, false, CURRENT_TIMESTAMP);

  DELETE FROM redirects WHERE id IN (
    SELECT id FROM redirects WHERE (post_id = post OR tag_id = tag OR entry_id = entry) AND NOT is_manual
    ORDER BY created_at DESC OFFSET 1000);
$$;

CREATE FUNCTION posts_below(root uuid) RETURNS SETOF uuid LANGUAGE sql STABLE PARALLEL SAFE ROWS 10 AS $$
  WITH RECURSIVE below AS (
    SELECT id FROM posts WHERE parent_id = root UNION SELECT posts.id FROM posts JOIN below ON posts.parent_id = below.id
  ) SELECT id FROM below
$$;

CREATE FUNCTION tags_below(root uuid) RETURNS SETOF uuid LANGUAGE sql STABLE PARALLEL SAFE ROWS 10 AS $$
  WITH RECURSIVE below AS (
    SELECT id FROM tags WHERE parent_id = root UNION SELECT tags.id FROM tags JOIN below ON tags.parent_id = below.id
  ) SELECT id FROM below
$$;

-- A draft that has a date was published once, so there may be links to it.
CREATE FUNCTION keep_post_paths() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
  has_moved boolean := TG_OP = 'UPDATE' AND path_of(OLD) <> path_of(NEW);
BEGIN
  IF has_moved AND OLD.status <> 'SCHEDULED' AND OLD.published_at IS NOT NULL THEN
    PERFORM keep_former_path(OLD.publication_id, path_of(OLD), OLD.id, NULL, NULL);
  END IF;
  IF has_moved OR TG_OP = 'DELETE' OR (OLD.status = 'PUBLISHED') <> (NEW.status = 'PUBLISHED') THEN
    PERFORM keep_former_path(publication_id, path_of(posts), id, NULL, NULL)
    FROM posts WHERE id IN (SELECT posts_below(OLD.id)) AND custom_path IS NULL AND status = 'PUBLISHED';
  END IF;
  RETURN coalesce(NEW, OLD);
END $$;

CREATE TRIGGER keep_paths BEFORE UPDATE ON posts FOR EACH ROW
  WHEN ((OLD.published_at IS NOT NULL OR OLD.kind = 'PAGE')
    AND (OLD.slug, OLD.custom_path, OLD.kind, OLD.parent_id, OLD.published_at, OLD.status)
      IS DISTINCT FROM (NEW.slug, NEW.custom_path, NEW.kind, NEW.parent_id, NEW.published_at, NEW.status))
  EXECUTE FUNCTION keep_post_paths();
CREATE TRIGGER keep_paths_below BEFORE DELETE ON posts FOR EACH ROW
  WHEN (OLD.kind = 'PAGE' AND OLD.status = 'PUBLISHED') EXECUTE FUNCTION keep_post_paths();

CREATE FUNCTION keep_tag_paths() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  IF TG_OP = 'DELETE' OR path_of(OLD) <> path_of(NEW) THEN
    PERFORM keep_former_path(publication_id, path_of(tags), NULL, id, NULL)
    FROM tags WHERE id IN (SELECT tags_below(OLD.id) UNION SELECT NEW.id) AND (custom_path IS NULL OR id = OLD.id);
  END IF;
  RETURN coalesce(NEW, OLD);
END $$;

CREATE TRIGGER keep_paths BEFORE UPDATE OF slug, custom_path, kind, parent_id ON tags FOR EACH ROW
  EXECUTE FUNCTION keep_tag_paths();
CREATE TRIGGER keep_paths_below BEFORE DELETE ON tags FOR EACH ROW
  WHEN (OLD.kind = 'CATEGORY') EXECUTE FUNCTION keep_tag_paths();

CREATE FUNCTION keep_entry_path() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  IF path_of(OLD) <> path_of(NEW) THEN
    PERFORM keep_former_path(OLD.publication_id, path_of(OLD), NULL, NULL, OLD.id);
  END IF;
  RETURN NEW;
END $$;

CREATE TRIGGER keep_path BEFORE UPDATE ON entries FOR EACH ROW
  WHEN (OLD.published_at IS NOT NULL AND OLD.status <> 'SCHEDULED'
    AND (OLD.slug, OLD.custom_path, OLD.published_at) IS DISTINCT FROM (NEW.slug, NEW.custom_path, NEW.published_at))
  EXECUTE FUNCTION keep_entry_path();

-- A category is public once one below it is. In a function, so that no plan of a list of tags grows by it.
CREATE FUNCTION has_published_below(root uuid) RETURNS boolean LANGUAGE plpgsql STABLE PARALLEL SAFE AS $$
BEGIN
  RETURN EXISTS (
    SELECT FROM tags_below(root) below
    WHERE EXISTS (SELECT FROM post_tags WHERE tag_id = below AND status = 'PUBLISHED' OFFSET 0));
END $$;

-- Menus --------------------------------------------------------------------------------------------------------------

CREATE TABLE menus (
  id uuid PRIMARY KEY,
  publication_id uuid NOT NULL REFERENCES publications ON DELETE CASCADE ON UPDATE CASCADE,
  version integer NOT NULL DEFAULT 1,
  slug text NOT NULL,
  name text NOT NULL,
  language text,
  items jsonb NOT NULL DEFAULT '[]'
);

CREATE UNIQUE INDEX menus_by_slug ON menus (publication_id, slug, coalesce(lower(language), ''));
