-- What the peers' own authors would add: the indexes that their queries can use, and a function to search with.
CREATE INDEX IF NOT EXISTS peer_posts_by_date ON posts (published_at, id);
CREATE INDEX IF NOT EXISTS peer_comments_by_date ON comments (post_id, created_at, id);
CREATE INDEX IF NOT EXISTS peer_posts_by_words ON posts USING gin (public_search);

CREATE OR REPLACE FUNCTION search_posts(words text) RETURNS SETOF posts LANGUAGE sql STABLE AS $$
  SELECT * FROM posts WHERE public_search @@ websearch_to_tsquery('catchword', words)
  ORDER BY ts_rank(public_search, websearch_to_tsquery('catchword', words)) DESC, id DESC
$$;

-- PostGraphile makes a look-up from a unique constraint, and this key is a unique index.
COMMENT ON TABLE posts IS '@unique publication_id,slug';
