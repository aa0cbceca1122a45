import type { FieldRef } from '@pothos/core';
import { z } from 'zod';
import type { Entity, Identified } from '../core/reading/entity.js';
import type { ShortRelation } from '../core/reading/relation.js';
import { parseInput, slugLookup } from '../core/validation.js';
import type { Fields, Types } from './builder.js';
import { loadOne } from './loading.js';
import { nodeRef } from './node.js';

export const SLUG_ARGUMENT = {
  required: true,
  description: 'In any letter case, and percent-encoded or not.',
} as const;

const rules = z.object({ slug: slugLookup });

/** Here rather than in `validate`, whose promises would hold up the commonest look-ups of all. */
export function slugOf(args: { slug: string }): string {
  return parseInput(rules, args).slug;
}

/** A field that finds one of its parent's objects by slug. */
export function slugLookupField<Parent extends Identified, Row extends Identified>(
  t: Fields<Parent>,
  options: { of: Entity<Row>; description: string; withSlug(slug: string): ShortRelation<Row> },
): FieldRef<Types, unknown> {
  return t.field({
    type: nodeRef(t.builder, options.of),
    nullable: true,
    description: `${options.description} Null if there is none, or if the caller may not see it.`,
    extensions: { needsOnlyId: true },
    args: { slug: t.arg.string(SLUG_ARGUMENT) },
    resolve: (parent, args, context, info) =>
      loadOne(context, info, options.withSlug(slugOf(args)), parent.id) as never,
  });
}
