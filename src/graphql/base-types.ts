import { GraphQLError } from 'graphql';
import type { Builder } from './builder.js';
import { defineEnum } from './define-type.js';

export const OrderDirection = defineEnum('OrderDirection', 'Which end of an order comes first.', {
  ASC: 'Lowest, oldest or A first.',
  DESC: 'Highest, newest or Z first.',
});

export function addBaseTypes(builder: Builder): void {
  builder.queryType({ description: 'Where every read starts.' });
  builder.mutationType({
    description: 'Every change. One that fails is null, with an error, and has changed nothing.',
  });
  builder.scalarType('DateTime', {
    description: 'An instant, as RFC 3339 text with a zone: `2026-01-31T09:30:00.000Z`. Answers are in UTC.',
    specifiedByURL: 'https://scalars.graphql.org/andimarek/date-time',
    serialize: (date) => (typeof date === 'string' ? date : date.toISOString()),
    // The text is checked with the other arguments, so that one answer names every problem.
    parseValue: (value) => {
      if (typeof value !== 'string') throw new GraphQLError('A DateTime must be a string.');
      return value;
    },
  });
  const errors = [...builder.options.app.registry.errors.values()];
  builder.enumType('ErrorCode', {
    description: 'The `extensions.code` of an error. New codes may be added.',
    values: Object.fromEntries(
      errors.map(({ code, status, description }) => [code, { description: `${description} Status ${status}.` }]),
    ),
  });
}
