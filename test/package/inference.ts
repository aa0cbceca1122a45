// Compiled against the installed package, and never run. An expected error would be missing if a type had become any.
import { contentType, defineFeature, defineProject, entriesOf, field, nodeRef, type Values } from 'catchword';

type Same<One, Other> = 0 extends 1 & One ? false : [One, Other] extends [Other, One] ? true : false;
declare function typeOf<Actual>(value: Actual): { is<Wanted>(proof: Same<Actual, Wanted>): void };

const recipe = contentType('Recipe', {
  plural: 'recipes',
  fields: {
    title: field.text({ required: true }),
    method: field.markdown(),
    minutes: field.int({ min: 1 }),
    servings: field.int({ default: 2 }),
    cost: field.float({ read: 'recipes:write' }),
    isVegan: field.boolean(),
    testedAt: field.dateTime(),
    level: field.enum(['EASY', 'HARD'], { default: 'EASY' }),
    tip: field.text({ required: true, membersOnly: true }),
    keywords: field.list(field.text()),
    seo: field.group({ title: field.text({ required: true }), image: field.url() }),
    body: field.blocks({
      prose: field.group({ text: field.markdown({ required: true }) }),
      rule: field.group({ width: field.int() }),
    }),
    story: field.reference('Post'),
    related: field.reference('Recipe', { many: true }),
  },
  hooks: {
    beforeSave({ values, previous }) {
      typeOf(values.title).is<string>(true);
      typeOf(values.method).is<string | null>(true);
      typeOf(values.minutes).is<number | null>(true);
      typeOf(values.servings).is<number>(true);
      typeOf(values.isVegan).is<boolean>(true);
      typeOf(values.testedAt).is<string | null>(true);
      typeOf(values.level).is<'EASY' | 'HARD'>(true);
      typeOf(values.keywords).is<string[]>(true);
      typeOf(values.seo).is<{ title: string; image: string | null } | null>(true);
      typeOf(values.body.map((block) => block.prose?.text)).is<(string | undefined)[]>(true);
      typeOf(values.storyId).is<string | null>(true);
      typeOf(values.relatedIds).is<string[]>(true);
      typeOf(previous).is<typeof values | null>(true);
      // @ts-expect-error
      values.story;
      return { minutes: values.servings * 10 };
    },
  },
});

contentType('Note', {
  plural: 'notes',
  // @ts-expect-error
  fields: { stars: field.int(), text: field.text({ requird: true }) },
});

contentType('Review', {
  plural: 'reviews',
  fields: { stars: field.int() },
  // @ts-expect-error
  hooks: { beforeSave: () => ({ stars: 'five' }) },
});

// @ts-expect-error
field.enum(['EASY', 'HARD'], { default: 'MEDIUM' });

export const levelOf = (values: Values<typeof recipe.fields>): 'EASY' | 'HARD' => values.level;

const feature = defineFeature({
  name: 'hours',
  schema({ builder }) {
    builder.objectFields(nodeRef(builder, entriesOf(builder, recipe)), (t) => ({
      hours: t.float({
        reads: ['minutes', 'tip', 'method'],
        resolve({ minutes, tip, method }) {
          typeOf(tip).is<string | null>(true);
          typeOf(method?.html).is<string | undefined>(true);
          return (minutes ?? 0) / 60;
        },
      }),
      // @ts-expect-error
      margin: t.float({ reads: ['cost'], resolve: () => 0 }),
    }));
  },
});

export default defineProject({ types: [recipe], features: [feature] });
