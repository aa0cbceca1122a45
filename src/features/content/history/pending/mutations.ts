import type { InputFieldMap } from '@pothos/core';
import { z } from 'zod';
import type { Issue } from '../../../../core/errors.js';
import { targetRules } from '../../../../core/lock.js';
import type { Rules } from '../../../../core/rules.js';
import { dateTime, idOf } from '../../../../core/validation.js';
import type { Builder } from '../../../../graphql/builder.js';
import type { RequestContext } from '../../../../graphql/context.js';
import { type InputFields, mutation, targetFields } from '../../../../graphql/mutation.js';
import { changedPayload } from '../../publishing/schema.js';
import { discardDraft, restoreRevision, saveDraft } from './edit.js';
import type { Editor } from './editor.js';
import { publishDraft, unscheduleDraft } from './publish.js';
import type { PendingTarget } from './store.js';

/** What saving pending changes shares with the collection's update. */
interface Update<Input> {
  input(t: InputFields): InputFieldMap;
  renders(input: Record<string, unknown>): number;
  /** The update's rules, with some more. */
  rules(more: typeof pendingShape): Rules<Input>;
  reviewIssues?(context: RequestContext, input: Record<string, unknown>, issues: Issue[]): Promise<Issue[]>;
}

const pendingShape = { expectedPendingVersion: z.int().nullish() };

function pendingField(t: InputFields): InputFieldMap {
  const description =
    'If given, any other `pendingChanges.version` makes this a `CONFLICT`. 0 expects that there are none.';
  return { expectedPendingVersion: t.int({ description }) };
}

export function addDraftMutations<Input extends PendingTarget>(
  builder: Builder,
  editor: Editor<Input>,
  update: Update<Input>,
): void {
  const { collection } = editor;
  const { entity, noun, one, scopes } = collection;
  const rules = z.strictObject({ ...targetRules(entity), ...pendingShape });
  const target = (t: InputFields): InputFieldMap => ({ ...targetFields(t, entity), ...pendingField(t) });
  const payload = changedPayload(collection);

  mutation(builder, `${noun}DraftSave`, {
    description: `Adds to the pending changes of ${one}, as \`${noun}Update\` would change it. Readers see none of them.`,
    access: scopes.write,
    ...update,
    input: (t): InputFieldMap => ({ ...update.input(t), ...pendingField(t) }),
    rules: update.rules(pendingShape),
    run: (context, input) => saveDraft(context, editor, input as Input),
    payload,
  });

  mutation(builder, `${noun}DraftPublish`, {
    description: `Makes the pending changes of ${one} live, in one step. Its status and its date stay as they are.`,
    access: scopes.publish,
    input: (t): InputFieldMap => ({
      ...target(t),
      at: t.field({ type: 'DateTime', description: 'A future time schedules them. By default now.' }),
      overwrite: t.boolean({
        description: 'Whether to replace what `pendingChanges.conflicts` lists. Otherwise that is a `CONFLICT`.',
      }),
    }),
    rules: rules.extend({ at: dateTime.nullish(), overwrite: z.boolean().nullish() }),
    run: (context, input) => publishDraft(context, editor, input),
    payload,
  });

  mutation(builder, `${noun}DraftUnschedule`, {
    description: `Takes the time off the pending changes of ${one}, which stay pending.`,
    access: scopes.publish,
    input: target,
    rules,
    run: (context, input) => unscheduleDraft(context, collection, input),
    payload,
  });

  mutation(builder, `${noun}DraftDiscard`, {
    description: `Drops the pending changes of ${one}. Its revisions still hold them.`,
    access: scopes.write,
    input: target,
    rules,
    run: (context, input) => discardDraft(context, collection, input),
    payload,
  });

  mutation(builder, `${noun}RevisionRestore`, {
    description: `Makes a revision of ${one} its pending changes, in the place of any others.`,
    access: scopes.write,
    input: (t): InputFieldMap => ({
      ...target(t),
      revisionId: t.id({ required: true, description: 'One of its `revisions`.' }),
    }),
    rules: rules.extend({ revisionId: idOf('Revision') }),
    run: (context, input) => restoreRevision(context, collection, input),
    payload,
  });
}
