import type { InputFieldMap } from '@pothos/core';
import { z } from 'zod';
import type { Context } from '../../../core/context.js';
import { badInput } from '../../../core/errors.js';
import { type Changeable, lockForChange, NEXT_VERSION, type Target, targetRules } from '../../../core/lock.js';
import type { Scope } from '../../../core/permissions.js';
import { type Entity, ExactFields, type Identified } from '../../../core/reading/entity.js';
import { readRelated } from '../../../core/reading/relation.js';
import { idOf } from '../../../core/validation.js';
import { type Change, write } from '../../../core/write.js';
import type { Builder } from '../../../graphql/builder.js';
import { joinedField } from '../../../graphql/joined-field.js';
import { batchByParent, loadMany, perField, readAs } from '../../../graphql/loading.js';
import { changedField, mutation, targetFields } from '../../../graphql/mutation.js';
import { nodeRef } from '../../../graphql/node.js';
import { sql } from '../../../platform/postgres/sql.js';
import { authorizeLiveChange } from '../history/protect-live.js';
import {
  admit,
  type Changed,
  lockRow,
  type Publishable,
  RETURNING_CHANGED,
  recordChange,
} from '../publishing/publishable.js';
import { recordTagEvent } from '../tags/edit.js';
import { tags } from '../tags/entity.js';
import { joinGroup } from './edit.js';
import { newerSourceOf, sourceOf, translationsOf } from './group.js';

/** What `translations` is priced as holding. */
const USUAL_MOST_TRANSLATIONS = 10;
const ONLY_ID = new ExactFields();

interface SetInput extends Target {
  translationOfId?: string | null;
}

interface Translatable {
  entity: Entity<Changeable>;
  noun: string;
  scope: Scope;
  set(change: Change, input: SetInput): Promise<Identified>;
}

export function addTranslations(builder: Builder, collection: Publishable, { isSingleton = false } = {}): void {
  const { entity, noun, scopes } = collection;
  async function set(change: Change, input: SetInput): Promise<Changed> {
    const { context, db } = change;
    const before = await lockRow(change, collection, input, scopes.write);
    if (isSingleton && input.translationOfId === null) {
      throw badInput([
        { path: ['translationOfId'], message: `Cannot be null, since there is only one ${entity.name}` },
      ]);
    }
    const [row] = (await db.query<Changed>(sql`
      UPDATE ${entity.table} SET translation_of = NULL, version = version + 1,
        updated_at = ${context.platform.clock.now().toISOString()}::timestamptz
      WHERE id = ${before.id}::uuid ${RETURNING_CHANGED}`)) as [Changed];
    await joinGroup(change, entity, scopes.write, row, input.translationOfId);
    await recordChange(change, collection, 'updated', row);
    return admit(context, row);
  }
  addTranslatable(builder, { entity, noun, scope: scopes.write, set });
}

export function addTagTranslations(builder: Builder): void {
  async function set(change: Change, input: SetInput): Promise<Identified> {
    const before = await lockForChange(change, tags, input, 'tags:write');
    const { id, isPublic } = before;
    if (isPublic) await authorizeLiveChange(change, 'posts:publish', before);
    const data = { translationOf: null, version: NEXT_VERSION };
    const tag = await change.prisma.tag.update({ where: { id }, data });
    await joinGroup(change, tags, 'tags:write', tag, input.translationOfId);
    await recordTagEvent(change, 'tag.updated', tag, isPublic);
    return tag;
  }
  addTranslatable(builder, { entity: tags, noun: 'tag', scope: 'tags:write', set });
}

function addTranslatable(builder: Builder, { entity, noun, scope, set }: Translatable): void {
  const [translations, newerSource] = [translationsOf(entity), newerSourceOf(entity)];
  builder.objectFields(nodeRef(builder, entity), (t) => ({
    translations: t.field({
      type: [nodeRef(builder, entity)],
      description: 'The same in each other language that the caller may see, by language. Its source is among them.',
      extensions: { needsOnlyId: true, assumedSize: USUAL_MOST_TRANSLATIONS },
      resolve: ({ id }, _args, context, info) => loadMany(context, info, translations, id),
    }),
    translationOf: joinedField(t, {
      description: 'Its source. Null if it is no translation, or if the caller may not see that.',
      relation: sourceOf(entity),
    }),
    isOutdated: t.boolean({
      description: 'Whether the text of `translationOf` has changed since its own last did.',
      extensions: { needsOnlyId: true, cost: 1 },
      resolve: ({ id }, _args, context, info) =>
        perField(context, info, () =>
          batchByParent(async (ids) =>
            (await readRelated(readAs(context, ONLY_ID), newerSource, ids)).map((found) => found.length > 0),
          ),
        ).load(id),
    }),
  }));

  mutation(builder, `${noun}TranslationSet`, {
    description: 'Makes it a translation of another as that stands now, which also clears `isOutdated`.',
    access: scope,
    input: (t): InputFieldMap => ({
      ...targetFields(t, entity),
      translationOfId: t.id({
        description: `Any member of the group, for which the caller needs \`${scope}\` too. Null takes it out of its group.`,
      }),
    }),
    rules: z.strictObject({ ...targetRules(entity), translationOfId: idOf(entity.name).nullable() }),
    run: (context: Context, input) => write(context, (change) => set(change, input)),
    payload: (t) => ({ [noun]: changedField(t, entity) }),
  });
}
