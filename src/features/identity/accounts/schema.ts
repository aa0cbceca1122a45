import { z } from 'zod';
import type { Actor } from '../../../core/actor.js';
import type { Scope } from '../../../core/permissions.js';
import { Denial, type Subject } from '../../../core/policy.js';
import { byId } from '../../../core/reading/relation.js';
import { emailLookup } from '../../../core/validation.js';
import type { Builder } from '../../../graphql/builder.js';
import { connectionField, rootConnectionField } from '../../../graphql/connection.js';
import { loadOne } from '../../../graphql/loading.js';
import { nodeRef, nodeType } from '../../../graphql/node.js';
import { allUsers, SESSIONS_OF_USER, sessions, users } from './entity.js';

/** An account as the policy sees it. */
export function asOwner({ id }: { id: string }): Subject {
  return { ownerId: id };
}

/** A column that the entity's SQL blanks for an actor who may not see it. */
function unlessWithheld<Value>(value: Value | null, actor: Actor, scope: Scope): Value {
  if (value === null) throw new Denial(actor, scope);
  return value;
}

export function addAccountTypes(builder: Builder): void {
  nodeType(builder, sessions, {
    description: 'One sign-in, on one device. Only its user sees it.',
    fields: (t) => ({
      isCurrent: t.boolean({
        description: 'Whether this request was made with it.',
        resolve: ({ id }, _args, { actor }) => actor.credential?.id === id,
      }),
      address: t.exposeString('address', { nullable: true, description: 'The network address of its latest refresh.' }),
      userAgent: t.exposeString('userAgent', { nullable: true, description: 'The `User-Agent` that signed in.' }),
      signedInAt: t.expose('signedInAt', { type: 'DateTime', description: 'When the user proved who they are.' }),
      refreshedAt: t.expose('refreshedAt', { type: 'DateTime', description: 'When it was last given tokens.' }),
      expiresAt: t.expose('expiresAt', { type: 'DateTime', description: 'When it ends, unless it is refreshed.' }),
    }),
  });

  nodeType(builder, users, {
    description: 'An account. Its user sees it, as do instance admins and those who may see one of its memberships.',
    fields: (t) => ({
      name: t.exposeString('name', { nullable: true, description: 'What the user is called, as plain text.' }),
      email: t.string({
        nullable: true,
        description:
          "In lower case. Needs `account:read` for one's own, or else `emails:read` where the user is a member, or `instance:admin`.",
        extensions: { scope: 'emails:read' },
        resolve: ({ id, email }, _args, { actor }) =>
          unlessWithheld(email, actor, id === actor.userId ? 'account:read' : 'emails:read'),
      }),
      isAdmin: t.boolean({
        nullable: true,
        description: "Whether the user runs this server. Needs `account:read` for one's own, or `instance:admin`.",
        extensions: { scope: 'account:read' },
        resolve: ({ isAdmin }, _args, { actor }) => unlessWithheld(isAdmin, actor, 'account:read'),
      }),
      hasSecondFactor: t.exposeBoolean('hasSecondFactor', {
        nullable: true,
        access: { scope: 'account:read', on: asOwner },
        description: 'Whether signing in needs a code.',
      }),
      recoveryCodesLeft: t.exposeInt('recoveryCodesLeft', {
        nullable: true,
        access: { scope: 'account:read', on: asOwner },
        description: 'How many recovery codes are unused.',
      }),
      createdAt: t.expose('createdAt', { type: 'DateTime', description: 'When the account was made.' }),
      sessions: connectionField(t, {
        of: sessions,
        description: 'Where the user is signed in, newest first.',
        access: { scope: 'account:read', on: asOwner },
        list: () => SESSIONS_OF_USER,
      }),
    }),
  });

  builder.queryField('viewer', (t) =>
    t.field({
      type: nodeRef(builder, users),
      nullable: true,
      access: 'public',
      description: 'The user whose token or key this request carries. Null for an anonymous caller.',
      resolve: (_root, _args, context, info) => loadOne(context, info, byId(users), context.actor.userId),
    }),
  );

  builder.queryField('users', (t) =>
    rootConnectionField(t, {
      of: users,
      description: 'Every account, oldest first.',
      access: 'instance:admin',
      args: { email: t.arg.string({ description: 'Only the account with this address, in any letter case.' }) },
      rules: z.object({ email: emailLookup.nullish() }),
      list: ({ email }) => allUsers(email),
    }),
  );
}
