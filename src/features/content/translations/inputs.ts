import type { InputFieldMap } from '@pothos/core';
import type { InputField, InputFields } from '../../../graphql/mutation.js';
import { MAX_LANGUAGES } from './list.js';

export function translationInput(t: InputFields): { translationOfId: InputField<string | null | undefined> } {
  return {
    translationOfId: t.id({
      description: 'What it translates, in another `language`. The caller must be allowed to edit that.',
    }),
  };
}

export function languagesFilter(t: InputFields): InputFieldMap {
  return {
    languages: t.stringList({
      description: `At most ${MAX_LANGUAGES}, in order of preference. Each group of translations is listed once, in the first of these that the caller may see. Only at the top of a filter.`,
    }),
  };
}
