export const DEMO_PUBLICATION = 'demo';

export const FIRST_QUERY = `{ publication(slug: "${DEMO_PUBLICATION}") { posts(first: 3) { nodes { title } } } }`;

/** What GraphiQL opens on. */
export const EXAMPLES = `# Press the play button and pick an operation.
# The "${DEMO_PUBLICATION}" publication is this server's manual, which \`catchword serve --demo\` imports.

query LatestPosts($after: String) {
  publication(slug: "${DEMO_PUBLICATION}") {
    title
    posts(first: 3, after: $after) {
      totalCount
      nodes { slug title excerpt readingMinutes }
      pageInfo { hasNextPage endCursor }
    }
  }
}

query SecondPageByTitle {
  publication(slug: "${DEMO_PUBLICATION}") {
    posts(first: 3, page: 2, orderBy: { field: TITLE, direction: ASC }) {
      pageCount
      nodes { title }
    }
  }
}

query Search {
  publication(slug: "${DEMO_PUBLICATION}") {
    posts(filter: { search: "cursor" }, orderBy: { field: RELEVANCE, direction: DESC }) {
      nodes { title }
    }
  }
}

query OnePost {
  publication(slug: "${DEMO_PUBLICATION}") {
    post(slug: "paging") { title html previous { slug } next { slug } }
  }
}
`;
