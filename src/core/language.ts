import { line } from './validation.js';

export const NOT_A_LANGUAGE = 'Must be a BCP 47 language tag, such as en or pt-BR';

export function isLanguageTag(tag: string): boolean {
  try {
    return Intl.getCanonicalLocales(tag).length === 1;
  } catch {
    return false;
  }
}

/** In the usual letter case. `Intl` would also replace an old code, which then matches no publication that has it. */
function inUsualCase(tag: string): string {
  const [canonical = tag] = isLanguageTag(tag) ? Intl.getCanonicalLocales(tag) : [];
  return canonical.toLowerCase() === tag.toLowerCase() ? canonical : tag.toLowerCase();
}

/** `de` for `de-AT`. */
export const primaryOf = (tag: string): string => tag.replace(/-.*/, '').toLowerCase();

/** The grammar of BCP 47 would take `English`, but no language has a code of more than three letters. */
export const languageTag = line(35)
  .refine((tag) => isLanguageTag(tag) && primaryOf(tag).length <= 3, NOT_A_LANGUAGE)
  .overwrite(inUsualCase);
