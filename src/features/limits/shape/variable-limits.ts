import type { Plugin } from '../../../server/phases.js';
import { checkLimit } from './limits.js';

/** Bounds the variables before anything walks them recursively or reports on each of their values. */
export function useVariableLimits(): Plugin {
  return {
    onParams({ params: { variables } }) {
      if (typeof variables === 'object' && variables !== null) checkVariables(variables);
    },
  };
}

function checkVariables(variables: object): void {
  let count = 0;
  const visit = (container: object, depth: number): void => {
    checkLimit('variableDepth', depth);
    if (Array.isArray(container)) checkLimit('listLength', container.length);
    const values: unknown[] = Object.values(container);
    count += values.length;
    checkLimit('variableValues', count);
    for (const value of values) if (typeof value === 'object' && value !== null) visit(value, depth + 1);
  };
  visit(variables, 0);
}
