import { type FieldNode, Kind, type SelectionSetNode } from 'graphql';
import type { Fragments } from './shape.js';

interface Repeats {
  count: number;
  weight: number;
  below: SelectionSetNode[];
}

/**
 * About how much work validation has with the rule that fields must merge. That rule compares every two fields that
 * share a response path, argument by argument, and every two fragments that are spread at one path.
 */
export function countComparisons(roots: SelectionSetNode[], fragments: Fragments): number {
  function atResponsePath(selectionSets: SelectionSetNode[]): number {
    const byResponseKey = new Map<string, Repeats>();
    const spread = new Set<string>();
    // The rule starts afresh inside each inline fragment, so what lies in one is compared once more.
    const collect = ({ selections }: SelectionSetNode, passes: number): void => {
      for (const node of selections) {
        if (node.kind === Kind.INLINE_FRAGMENT) {
          collect(node.selectionSet, passes + 1);
        } else if (node.kind === Kind.FIELD) {
          const key = (node.alias ?? node.name).value;
          const repeats = byResponseKey.get(key) ?? { count: 0, weight: 0, below: [] };
          byResponseKey.set(key, repeats);
          repeats.count++;
          repeats.weight += passes * (1 + lengthOfArguments(node));
          if (node.selectionSet) repeats.below.push(node.selectionSet);
        } else if (!spread.has(node.name.value)) {
          spread.add(node.name.value);
          const fragment = fragments.get(node.name.value);
          if (fragment) collect(fragment.selectionSet, passes);
        }
      }
    };
    for (const selectionSet of selectionSets) collect(selectionSet, 1);

    let total = (spread.size * (spread.size - 1)) / 2;
    for (const { count, weight, below } of byResponseKey.values()) {
      total += ((count - 1) * weight) / 2 + (below.length > 0 ? atResponsePath(below) : 0);
    }
    return total;
  }

  return Math.ceil(roots.reduce((total, root) => total + atResponsePath([root]), 0));
}

function lengthOfArguments({ arguments: args = [] }: FieldNode): number {
  return (args.at(-1)?.loc?.end ?? 0) - (args[0]?.loc?.start ?? 0);
}
