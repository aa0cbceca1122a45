// Every name here is a promise to users, and docs/guides/extending.md lists it. Add with care, and remove nothing.

// These add to the builder's types. A declaration file drops the imports that would bring them to a project.
export type {} from '@pothos/plugin-relay';
export type {} from '@pothos/plugin-scope-auth';
export type {} from '@pothos/plugin-zod';

// The package's own copies, so that a project need not match their versions.
export { Command } from 'commander';
export { z } from 'zod';

export { type Config, loadConfig } from './app/config.js';
export { type App, type AppOptions, createApp } from './app/create-app.js';
export { createServer, type Server, type ServerOptions } from './app/create-server.js';
export { defineProject, type Project } from './app/project.js';
export { actionRecorded, recordAction } from './core/actions.js';
export { ACCESS_CHANGED, type Actor, ANONYMOUS } from './core/actor.js';
export { type Context, systemContext } from './core/context.js';
export { CredentialError } from './core/credential-error.js';
export { valuesPurged } from './core/custom/hidden-values.js';
export { badInput, CatchwordError, type ErrorKind, notFound } from './core/errors.js';
export { CONTENT_CHANGED, eventRecorded, recordEvent } from './core/events.js';
export type { Values } from './core/field.js';
export { field } from './core/field-kinds.js';
export { encodeGlobalId } from './core/global-id.js';
export { defineHook } from './core/hooks.js';
export { lockForChange, targetRules } from './core/lock.js';
export type { List } from './core/paging/list.js';
export { inPublication, type Permission, type Scope } from './core/permissions.js';
export { allowedWhere, authorize, can } from './core/policy.js';
export { defineEntity, type Entity } from './core/reading/entity.js';
export { PARENT_ID, readOne, type ShortRelation } from './core/reading/relation.js';
export type { Parsed } from './core/rules.js';
export { dateTime, idOf, keptIfOmitted, line, parseInput, text } from './core/validation.js';
export { type Change, write } from './core/write.js';
export { authors } from './features/content/authors/entity.js';
export { comments } from './features/content/comments/entity.js';
export { entriesOf } from './features/content/entries/entries-of.js';
export { type ContentType, contentType, type Save } from './features/content/model/content-type.js';
export { posts } from './features/content/posts/entity.js';
export { tags } from './features/content/tags/entity.js';
export { users } from './features/identity/accounts/entity.js';
export { adminRevoked, grantLoaded, memberDemoted } from './features/identity/hooks.js';
export { limitCalls, limitFailures } from './features/limits/attempts/rules.js';
export { type Cap, requireRoom, rowsBy } from './features/limits/caps.js';
export { authorizeNew } from './features/publications/authorize-new.js';
export { publicationDeleting } from './features/publications/change.js';
export { publicationCreated } from './features/publications/create.js';
export { publications } from './features/publications/entity.js';
export type {} from './graphql/added-fields.js';
export type { Builder } from './graphql/builder.js';
export { connectionField, rootConnectionField } from './graphql/connection.js';
export type { RequestContext } from './graphql/context.js';
export { defineEnum, defineType } from './graphql/define-type.js';
export { loadMany, loadOne } from './graphql/loading.js';
export {
  changedField,
  createdEdgeField,
  deletedIdField,
  type MutationTraits,
  mutation,
  targetFields,
} from './graphql/mutation.js';
export { nodeRef, nodeType, referenceField, versionField, viewerCanField } from './graphql/node.js';
export { commaList, defineSettings, integer, oneOf, onOff } from './platform/config/setting.js';
export { defineJob, enqueue, type Job } from './platform/jobs/job.js';
export { definePurge } from './platform/jobs/purge.js';
export type { Platform } from './platform/platform.js';
export type { FeatureMigration } from './platform/postgres/feature-migrations.js';
export { and, FALSE, or, raw, type Sql, sql, TRUE } from './platform/postgres/sql.js';
export { defineService } from './platform/services.js';
export type { Authenticator, Grant } from './server/authenticator.js';
export { type Cli, defineFeature, type Feature, type Plan, type Planning } from './server/feature.js';
export type { CallOptions, Operation } from './server/host/calls.js';
export { inPhase, type Phase, type Plugin } from './server/phases.js';
export type { Route } from './server/routes.js';
