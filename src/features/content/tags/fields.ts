import { column, field } from '../../../core/field-kinds.js';
import { SLUG_CONFLICT } from '../free-slug.js';
import { pathField } from '../paths/path-rules.js';
import { languageField } from '../translations/group.js';

export const tagFields = {
  kind: field.enum(
    { TAG: 'A keyword.', CATEGORY: 'A broad section of the site.' },
    {
      type: { name: 'TagKind', description: 'How a site uses a tag. Both kinds share one set of slugs.' },
      default: 'TAG',
      description: 'Whether this is a tag or a category.',
      input: { summary: 'Tag or category' },
    },
  ),
  slug: column.slug({ from: 'name', description: "Unique among its publication's tags.", input: SLUG_CONFLICT }),
  path: pathField,
  language: languageField,
  name: field.text({ max: 200, required: true, description: 'Plain text.' }),
  description: field.text({ max: 2000, multiline: true, description: 'What it stands for, as plain text.' }),
};
