import { z } from 'zod';
import { field } from '../../core/field-kinds.js';
import { line } from '../../core/validation.js';

export const MAX_NAME_LENGTH = 255;

/** A file's own name. Folders before it, which some clients send along, are no part of it. */
export const fileName = z
  .string('Must be given')
  .transform((path) => path.replace(/^.*[/\\]/s, '').normalize())
  .pipe(line(MAX_NAME_LENGTH).refine((name) => !/^\.+$/.test(name), 'Must be the name of a file'));

const share = z.number().min(0, 'Must be from 0 to 1').max(1, 'Must be from 0 to 1');

/** Parses to the two columns, in whole percent. Null is the middle. */
export const focalPoint = z
  .strictObject({ x: share, y: share })
  .nullable()
  .transform((point) => ({ focusX: Math.round((point?.x ?? 0.5) * 100), focusY: Math.round((point?.y ?? 0.5) * 100) }));

export const assetFields = {
  alt: field.text({ max: 500, label: 'alt text', description: 'What the image shows, for those who cannot see it.' }),
  caption: field.text({ max: 2000, multiline: true, description: 'Plain text to show beside it.' }),
  isPrivate: field.boolean({
    description: 'Whether the file needs a credential with `posts:read` or `assets:read`, or a `signedUrl`.',
  }),
};
