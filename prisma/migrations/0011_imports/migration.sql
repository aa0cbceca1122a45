CREATE TABLE import_baselines (
  publication_id uuid NOT NULL REFERENCES publications ON DELETE CASCADE ON UPDATE CASCADE,
  kind text NOT NULL,
  key text NOT NULL,
  baseline jsonb NOT NULL,
  PRIMARY KEY (publication_id, kind, key)
);

-- Of what was imported so far, note that it exists, so that it stays deleted if someone deletes it.
INSERT INTO import_baselines
SELECT publication_id, 'posts', import_key, jsonb_build_object('hash', import_hash, 'comments', ARRAY(
  SELECT jsonb_build_object('key', comments.import_key) FROM comments
  WHERE post_id = posts.id AND comments.import_key NOT LIKE 'id:%'))
FROM posts WHERE import_key NOT LIKE 'id:%';

-- A tag or an author at its first version still holds what its source said.
INSERT INTO import_baselines
SELECT publication_id, 'tags', id, jsonb_strip_nulls(jsonb_build_object(
  'aliases', jsonb_build_array(jsonb_build_object('slug', slug, 'name', CASE WHEN version = 1 THEN name END)),
  'inherited', CASE WHEN version = 1 THEN jsonb_build_object('name', name, 'kind', kind, 'description', description) END))
FROM tags WHERE id IN (SELECT tag_id FROM post_tags JOIN posts ON posts.id = post_id WHERE import_hash IS NOT NULL);

INSERT INTO import_baselines
SELECT publication_id, 'authors', id, jsonb_strip_nulls(jsonb_build_object(
  'aliases', jsonb_build_array(jsonb_build_object('slug', slug, 'name', CASE WHEN version = 1 THEN name END)),
  'inherited', CASE WHEN version = 1
    THEN jsonb_build_object('name', name, 'bio', bio, 'url', url, 'avatar_url', avatar_url) END))
FROM authors WHERE id IN (SELECT author_id FROM post_authors JOIN posts ON posts.id = post_id WHERE import_hash IS NOT NULL);

-- Characters that XML forbids ----------------------------------------------------------------------------------------

CREATE FUNCTION xml_safe(text) RETURNS text LANGUAGE sql IMMUTABLE
RETURN regexp_replace(translate($1, E'\u000B\u000C\uFFFE\uFFFF', E'  \uFFFD\uFFFD'), '[\u0001-\u0008\u000E-\u001F]', '', 'g');

-- Inside a tag a mark stays, or the halves of a value would join into one that the sanitizer never saw.
CREATE FUNCTION xml_safe_html(text) RETURNS text LANGUAGE sql IMMUTABLE
RETURN xml_safe(regexp_replace($1, '[\u0001-\u0008\u000B\u000C\u000E-\u001F](?=[^<>]*>)', E'\uFFFD', 'g'));

UPDATE posts
SET html = xml_safe_html(html), auto_excerpt = xml_safe(auto_excerpt), custom_excerpt = xml_safe(custom_excerpt)
WHERE concat(html, auto_excerpt, custom_excerpt) ~ '[\u0001-\u0008\u000B\u000C\u000E-\u001F\uFFFE\uFFFF]';

UPDATE comments SET html = xml_safe_html(html) WHERE html ~ '[\u0001-\u0008\u000B\u000C\u000E-\u001F\uFFFE\uFFFF]';

DROP FUNCTION xml_safe_html, xml_safe;
