import {
  type DocumentNode,
  type ExecutableDefinitionNode,
  type FragmentDefinitionNode,
  isExecutableDefinitionNode,
  Kind,
  type SelectionSetNode,
} from 'graphql';
import { countComparisons } from './comparisons.js';
import { checkLimit } from './limits.js';

/** The size of a document as if every fragment were written out where it is spread. */
interface Size {
  depth: number;
  selections: number;
  aliases: number;
  directives: number;
}

export interface Shape extends Size {
  hasFragmentCycle: boolean;
}

const emptySize = (): Size => ({ depth: 0, selections: 0, aliases: 0, directives: 0 });

function add(total: Size, part: Size, levels = 0): void {
  total.depth = Math.max(total.depth, part.depth + levels);
  total.selections += part.selections;
  total.aliases += part.aliases;
  total.directives += part.directives;
}

/** Holds a document, which need not be valid, to the limits. It reads each fragment once, however often it is spread. */
export function checkShape(document: DocumentNode): Shape {
  const fragments = fragmentsOf(document);
  // Null while a definition is being measured.
  const sizes = new Map<ExecutableDefinitionNode, Size | null>();
  const shape: Shape = { ...emptySize(), hasFragmentCycle: false };

  function measureDefinition(definition: ExecutableDefinitionNode): Size {
    const known = sizes.get(definition);
    if (known === null) shape.hasFragmentCycle = true;
    if (known !== undefined) return known ?? emptySize();
    sizes.set(definition, null);
    const size = measure(definition.selectionSet);
    for (const node of [definition, ...(definition.variableDefinitions ?? [])]) {
      size.directives += node.directives?.length ?? 0;
    }
    sizes.set(definition, size);
    return size;
  }

  function measure(selectionSet: SelectionSetNode | undefined): Size {
    const size = emptySize();
    for (const node of selectionSet?.selections ?? []) {
      size.selections++;
      size.directives += node.directives?.length ?? 0;
      if (node.kind === Kind.FRAGMENT_SPREAD) {
        const fragment = fragments.get(node.name.value);
        if (fragment) add(size, measureDefinition(fragment));
      } else {
        if (node.kind === Kind.FIELD && node.alias) size.aliases++;
        add(size, measure(node.selectionSet), node.kind === Kind.FIELD ? 1 : 0);
      }
    }
    return size;
  }

  // Validation also reads the fragments that no operation uses.
  const operations = document.definitions.filter((node) => node.kind === Kind.OPERATION_DEFINITION);
  const roots: SelectionSetNode[] = [];
  for (const definition of [...operations, ...document.definitions.filter(isExecutableDefinitionNode)]) {
    if (sizes.has(definition)) continue;
    add(shape, measureDefinition(definition));
    roots.push(definition.selectionSet);
  }

  for (const limit of ['depth', 'aliases', 'directives', 'selections'] as const) checkLimit(limit, shape[limit]);
  // This does expand the fragments, which is safe only now.
  if (!shape.hasFragmentCycle) checkLimit('comparisons', countComparisons(roots, fragments));
  return shape;
}

export type Fragments = ReadonlyMap<string, FragmentDefinitionNode>;

/** Of two with one name the last wins, as it does in validation. */
export function fragmentsOf({ definitions }: DocumentNode): Fragments {
  return new Map(
    definitions.filter((node) => node.kind === Kind.FRAGMENT_DEFINITION).map((node) => [node.name.value, node]),
  );
}
