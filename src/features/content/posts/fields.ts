import { column, field } from '../../../core/field-kinds.js';
import { xmlSafe } from '../../../core/xml-characters.js';
import { SLUG_CONFLICT } from '../free-slug.js';
import { MAX_BODY_LENGTH } from '../html/limits.js';
import { pathField } from '../paths/path-rules.js';
import { languageField } from '../translations/group.js';

/** To add a field, declare it here and give it a column in the Prisma model and a migration. */
export const postFields = {
  kind: field.enum(
    { POST: 'A dated entry in the stream.', PAGE: 'A standing page, such as "About".' },
    {
      type: { name: 'PostKind', description: 'What a post is to its site.' },
      default: 'POST',
      description: 'Whether this is a post or a page.',
      input: { summary: 'Post or page' },
    },
  ),
  status: field.enum(
    {
      DRAFT: 'Not published. Seeing it needs `drafts:read`.',
      SCHEDULED: 'To be published at `publishedAt`. Until then, seeing it needs `drafts:read`.',
      PUBLISHED: 'Listed for everyone.',
    },
    {
      type: { name: 'PostStatus', description: 'How far a post is on its way to readers.' },
      default: 'DRAFT',
      readOnly: true,
      description: 'Whether it is published.',
    },
  ),
  visibility: field.enum(
    { PUBLIC: 'Everyone.', MEMBERS: 'Only callers with `posts:read`.' },
    {
      type: { name: 'PostVisibility', description: 'Who gets the body of a post that they can see.' },
      default: 'PUBLIC',
      description: 'Who gets its body.',
      input: { summary: 'Who gets the body' },
    },
  ),
  slug: column.slug({
    from: 'title',
    description: 'Unique in its publication. In any script, never percent-encoded.',
    input: SLUG_CONFLICT,
  }),
  path: pathField,
  language: languageField,
  title: field.text({ max: 500, required: true, description: 'Plain text.' }),
  excerpt: field.text({
    max: 2000,
    multiline: true,
    // It goes into feeds, as the body does.
    normalize: xmlSafe,
    storedAs: 'customExcerpt',
    description: "Plain text: the writer's own summary or else, if `viewerCanRead`, the start of the body.",
    input: { note: 'It is public even where the body is not.' },
  }),
  coverImageUrl: field.url({ allowsPath: true, description: 'The picture that heads the post.' }),
  coverImageAlt: field.text({
    max: 500,
    label: 'description of the cover image',
    description: 'What that picture shows.',
  }),
  seoTitle: field.text({ max: 500, label: 'SEO title', description: 'A title for search engines, if it differs.' }),
  seoDescription: field.text({
    max: 1000,
    multiline: true,
    label: 'SEO description',
    description: 'A summary for search engines.',
  }),
  canonicalUrl: field.url({ description: 'Where the original lies, if elsewhere.' }),
  noIndex: field.boolean({
    description: 'Whether to leave it out of the sitemap and ask search engines not to list it.',
    input: { summary: 'Whether search engines should leave it out' },
  }),
  commentsClosed: field.boolean({ description: 'Whether it takes no new comments, whatever its publication allows.' }),
  isPinned: field.boolean({
    readOnly: true,
    description: 'Whether to feature it. Pinning changes no order: list such posts with `filter.isPinned`.',
  }),
};

/** The body stands apart, since several columns are made from it and not every reader gets them. */
export const postInputFields = {
  ...postFields,
  markdown: field.text({
    max: MAX_BODY_LENGTH,
    multiline: true,
    description: 'The body as written, not sanitized.',
    input: { summary: 'The body, in CommonMark' },
  }),
  html: field.text({
    max: MAX_BODY_LENGTH,
    multiline: true,
    input: { summary: 'The body as HTML, in the place of `markdown`', note: 'It is sanitized.' },
  }),
};
