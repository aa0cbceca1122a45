import { column, field } from '../../../core/field-kinds.js';
import { SLUG_CONFLICT } from '../free-slug.js';

export const authorFields = {
  slug: column.slug({ from: 'name', description: "Unique among its publication's authors.", input: SLUG_CONFLICT }),
  name: field.text({ max: 200, required: true, description: 'The name to print, as plain text.' }),
  bio: field.text({
    max: 5000,
    multiline: true,
    label: 'biography',
    description: 'A few lines about the author, as plain text.',
  }),
  url: field.url({ description: "The author's own site." }),
  avatarUrl: field.url({ allowsPath: true, description: 'A picture of the author.' }),
};
