import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { codesOf } from '../support/server.js';
import { attempt } from '../writing/support.js';
import { IN_DRAFT, seedDesk, useHistoryServer } from './support.js';

const { server } = useHistoryServer();

type State = Record<string, unknown>;

const VERBS = [
  'DraftSave',
  'DraftSave',
  'DraftSave',
  'Update',
  'Update',
  'DraftPublish',
  'DraftPublish',
  'DraftDiscard',
  'RevisionRestore',
  'Delete',
  'Restore',
  'Restore',
] as const;

const steps = fc.array(
  fc.record({
    verb: fc.constantFrom(...VERBS),
    editor: fc.nat(1),
    fields: fc.uniqueArray(fc.nat(3), { minLength: 1, maxLength: 3 }),
    pick: fc.nat(20),
    overwrite: fc.boolean(),
  }),
  { minLength: 15, maxLength: 25 },
);

/** Four fields of each kind of collection: how each is written and read, and the value that it takes in step `n`. */
const KINDS = {
  post: {
    type: 'Post',
    selection: 'title slug markdown tags { nodes { id } }',
    read: ({ tags, ...rest }: any) => ({ ...rest, tagIds: tags.nodes.map(({ id }: any) => id) }),
    target: ['tag', 'name'],
    valuesAt: (n: number, ids: string[]) => ({
      title: `Title ${n}`,
      slug: `slug-${n}`,
      markdown: `Text ${n}`,
      tagIds: ids.slice(n % 3),
    }),
  },
  recipe: {
    type: 'Recipe',
    selection: 'title slug minutes related { nodes { id } }',
    read: ({ related, ...rest }: any) => ({ ...rest, relatedIds: related.nodes.map(({ id }: any) => id) }),
    target: ['recipe', 'title'],
    valuesAt: (n: number, ids: string[]) => ({
      title: `Title ${n}`,
      slug: `slug-${n}`,
      minutes: n % 4 || null,
      relatedIds: ids.slice(n % 3),
    }),
  },
} as const;

const differing = (one: State, other: State) =>
  Object.keys(one).filter((name) => !isDeepStrictEqual(one[name], other[name]));
const pickOf = (state: State, names: string[]) => Object.fromEntries(names.map((name) => [name, state[name]]));

it.each(['post', 'recipe'] as const)(
  'two editors lose nothing of a %s, and readers see only what is live',
  { timeout: 120_000 },
  async (noun) => {
    const { type, selection, read, target, valuesAt } = KINDS[noun];
    const property = fc.asyncProperty(steps, async (run) => {
      const desk = await seedDesk(server);
      const editors = [desk.owner, await desk.member('EDITOR')];
      const create = noun === 'post' ? desk.draft : desk.publish;
      const ids = [await create(target[0], { [target[1]]: 'A' }), await create(target[0], { [target[1]]: 'B' })];
      let live: State = valuesAt(0, ids);
      const names = Object.keys(live);
      const id = await desk.publish(noun, live);
      let pending: State = {};
      /** The live values that the pending ones were made to replace. */
      let base: State = {};
      let isTrashed = false;
      const saves: { state: State; editor: number; verb: string; isMergeable: boolean }[] = [];

      const look = async (client: typeof server.send, headers = {}) => {
        const { data, errors } = await client(`{ node(id: "${id}") { ... on ${type} { ${selection} } } }`, {}, headers);
        expect(errors).toBeUndefined();
        return data.node && read(data.node);
      };
      const revisions = async (): Promise<{ id: string; state: State }[]> =>
        (await desk.node(id, type, 'revisions(first: 50) { nodes { id values { field value } } }')).revisions.nodes.map(
          (one: any) => ({
            id: one.id,
            state: pickOf(Object.fromEntries(one.values.map(({ field, value }: any) => [field, value])), names),
          }),
        );
      const makePending = (next: State, kept: State) => {
        pending = pickOf(next, differing(next, live));
        base = pickOf({ ...live, ...kept }, Object.keys(pending));
      };

      for (const [index, { verb, editor, fields, pick, overwrite }] of [
        ...run,
        { ...run[0]!, verb: 'Restore' },
      ].entries()) {
        const values = pickOf(
          valuesAt(index + 1, ids),
          fields.map((field) => names[field]!),
        );
        const known = verb === 'RevisionRestore' && !isTrashed ? await revisions() : [];
        const revision = known[pick % known.length];
        if (verb === 'RevisionRestore' && !revision) continue;
        const input = {
          DraftSave: values,
          Update: values,
          DraftPublish: { overwrite },
          RevisionRestore: { revisionId: revision?.id },
        }[verb];
        const codes = codesOf(await attempt(editors[editor]!, noun + verb, { id, ...input }));

        const current = { ...live, ...pending };
        const hasConflict = differing(base, live).some((name) => !isDeepStrictEqual(pending[name], live[name]));
        if (isTrashed !== (verb === 'Restore')) expect(codes).toEqual(['NOT_FOUND']);
        else if (verb === 'DraftPublish' && hasConflict && !overwrite) expect(codes).toEqual(['CONFLICT']);
        else {
          expect(codes).toEqual([]);
          const hadPending = Object.keys(pending).length > 0;
          if (verb === 'Update') live = { ...live, ...values };
          if (verb === 'DraftPublish') live = current;
          if (verb === 'DraftPublish' || verb === 'DraftDiscard') makePending(live, {});
          if (verb === 'RevisionRestore') makePending(revision!.state, {});
          if (verb === 'Delete' || verb === 'Restore') isTrashed = !isTrashed;
          if (verb === 'Update') saves.push({ state: live, editor, verb, isMergeable: true });
          if (verb === 'DraftSave' && differing(values, current).length > 0) {
            makePending({ ...current, ...values }, base);
            saves.push({ state: { ...current, ...values }, editor, verb, isMergeable: hadPending });
          }
        }

        expect(await look(server.send)).toEqual(isTrashed ? null : live);
        expect(await look(desk.owner.send, IN_DRAFT)).toEqual(isTrashed ? null : { ...live, ...pending });
        if (isTrashed) continue;
        const kept = await revisions();
        for (const [number, save] of saves.entries()) {
          const next = saves[number + 1];
          const wasMerged = next?.editor === save.editor && next.verb === save.verb && next.isMergeable;
          if (!wasMerged) expect(kept.map(({ state }) => state)).toContainEqual(save.state);
        }
      }
    });
    await fc.assert(property, {
      seed: Number(process.env.SEED ?? 2615),
      numRuns: Number(process.env.RUNS ?? 4),
      endOnFailure: true,
    });
  },
);
