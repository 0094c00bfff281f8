import {
  type FieldNode,
  GraphQLIncludeDirective,
  type GraphQLResolveInfo,
  GraphQLSkipDirective,
  getDirectiveValues,
  Kind,
  type SelectionNode,
  type SelectionSetNode,
} from 'graphql';

type Operation = Pick<GraphQLResolveInfo, 'fragments' | 'variableValues'>;

/**
 * The fields that will be resolved directly below `parents`, by their key in the reply. It follows fragments and obeys
 * `@skip` and `@include`. `applies` says whether a fragment's type condition holds, as every valid one does unless
 * the parents have an interface.
 */
export function selectedFields(
  parents: readonly { selectionSet?: SelectionSetNode }[],
  operation: Operation,
  applies: (type: string) => boolean = () => true,
): Map<string, FieldNode[]> {
  const fields = new Map<string, FieldNode[]>();
  const visitedFragments = new Set<unknown>();
  const visit = (set: SelectionSetNode | undefined): void => {
    for (const selection of set?.selections ?? []) {
      if (!isIncluded(selection, operation)) continue;
      if (selection.kind === Kind.FIELD) {
        const key = (selection.alias ?? selection.name).value;
        if (!fields.get(key)?.push(selection)) fields.set(key, [selection]);
        continue;
      }
      const fragment = selection.kind === Kind.INLINE_FRAGMENT ? selection : operation.fragments[selection.name.value];
      if (visitedFragments.has(fragment)) continue;
      visitedFragments.add(fragment);
      if (!fragment.typeCondition || applies(fragment.typeCondition.name.value)) visit(fragment.selectionSet);
    }
  };
  for (const { selectionSet } of parents) visit(selectionSet);
  return fields;
}

/** Those of the selected fields that have this name, whatever their aliases. */
export const fieldsCalled = (name: string, fields: Map<string, FieldNode[]>): FieldNode[] =>
  [...fields.values()].filter(([field]) => field.name.value === name).flat();

function isIncluded(selection: SelectionNode, { variableValues }: Operation): boolean {
  if (!selection.directives?.length) return true;
  return (
    getDirectiveValues(GraphQLSkipDirective, selection, variableValues)?.if !== true &&
    getDirectiveValues(GraphQLIncludeDirective, selection, variableValues)?.if !== false
  );
}
