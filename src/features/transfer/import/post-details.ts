import { mapFields } from '../../../core/field.js';
import { postFields } from '../../content/posts/fields.js';
import type { Stated, Translated } from './records.js';
import { fieldName, type SourceData } from './text/index.js';

const { kind, status, visibility, slug, path, title, ...details } = postFields;

/** The fields of a post that are stored as a source states them. A reader works out the others by rules of its own. */
export const postDetails = details;

export const LANGUAGE_ALIASES = 'lang locale';

export type Detail = keyof typeof postDetails;

/** A field's own name as `fieldName` spells it, and then those that a format has for it. */
export function namesOf(name: string, aliases: Partial<Record<string, string>>): string[] {
  return [fieldName(name), ...(aliases[name]?.match(/\S+/g) ?? [])];
}

/** Reads each field under its own name, or else under one of its aliases, which spaces separate. */
export function readDetails(
  data: SourceData,
  aliases: Partial<Record<Detail, string>> = {},
): Stated<typeof postDetails> & Translated {
  const details = mapFields(postDetails, (field, name) => {
    const names = namesOf(name, { language: LANGUAGE_ALIASES, ...aliases });
    return field.kind === 'boolean' ? data.affirms(...names) : data.text(...names);
  });
  return { ...details, translationKey: data.text('translationkey') };
}
