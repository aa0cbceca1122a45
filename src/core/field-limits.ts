/** In UTF-16 units. The API refuses longer text and an import cuts it, so that both store the same. */
export const MAX_LENGTH = {
  title: 500,
  excerpt: 2000,
  coverImageAlt: 500,
  seoDescription: 1000,
  /** Of a tag or an author. */
  name: 200,
  tagDescription: 2000,
  bio: 5000,
  commenterName: 100,
  url: 2000,
  email: 254,
} as const;
