import { column } from '../../../core/field-kinds.js';
import { SLUG_CONFLICT } from '../free-slug.js';
import { pathField } from '../paths/path-rules.js';
import { postFields } from '../posts/fields.js';
import { languageField } from '../translations/group.js';

/** The columns that every entry has beside its declared fields. */
export const entryFields = {
  status: postFields.status,
  visibility: {
    ...postFields.visibility,
    description: 'Who gets it or, if its type has fields for members only, those fields.',
    input: { summary: 'Who gets it' },
  },
  path: pathField,
  language: languageField,
  slug: column.slug({
    from: 'first text field',
    description: 'Unique among the entries of its type in its publication.',
    input: SLUG_CONFLICT,
  }),
};
