// Fetches a schema's types one at a time. An anonymous type is reached from the nearest named type or global element.

import { type UseQueryResult, useQuery } from '@tanstack/react-query';
import { LIVE } from '../api/cache.ts';
import { type Operation, request } from '../api/client.ts';

export interface Named {
  name: string | null;
  namespace: string | null;
}

export interface SchemaElement extends Named {
  minOccurs?: number | null;
  maxOccurs?: number | null;
  documentation: string | null;
  type: Named | null;
}

export interface SchemaType {
  content: 'EMPTY' | 'SIMPLE' | 'ELEMENTS' | 'MIXED';
  contentModel: string | null;
  documentation: string | null;
  enumeration: string[];
  base: Named | null;
  children: SchemaElement[];
  attributes: {
    name: string;
    namespace: string | null;
    required: boolean;
    default: string | null;
    fixed: string | null;
    type: Named & { enumeration: string[] };
  }[];
}

export interface TypePlace {
  list: 'elements' | 'types';
  start: Named;
  /** The index of the child to follow at each step from `start`. */
  steps: number[];
}

export const ELEMENT_FIELDS = 'name namespace minOccurs maxOccurs documentation type { name namespace }';
const TYPE_FIELDS = `content contentModel documentation enumeration base { name namespace }
  children { ${ELEMENT_FIELDS} }
  attributes { name namespace required default fixed type { name namespace enumeration } }`;

interface Nested {
  namespace: string | null;
  type?: Nested;
  children: Nested[];
}

export function placeOfChild(parent: TypePlace, child: SchemaElement, index: number): TypePlace {
  return child.type?.name
    ? { list: 'types', start: child.type, steps: [] }
    : { ...parent, steps: [...parent.steps, index] };
}

export function useType(schema: string, place: TypePlace): UseQueryResult<SchemaType | null> {
  const { list, start, steps } = place;
  const nested = steps.reduce((inner) => `children { type { ${inner} } }`, TYPE_FIELDS);
  const query: Operation<{ schema: { found: Nested[] } | null }> = `query ($schema: String!, $name: String) {
    schema(name: $schema) { found: ${list}(name: $name) { namespace ${list === 'types' ? nested : `type { ${nested} }`} } }
  }`;
  return useQuery({
    queryKey: [LIVE, schema, place],
    queryFn: async ({ signal }) => {
      const { schema: reply } = await request(query, { schema, name: start.name }, signal);
      const found = reply?.found.find(({ namespace }) => namespace === start.namespace);
      const type = steps.reduce((outer, step) => outer?.children[step].type, list === 'types' ? found : found?.type);
      return (type as SchemaType | undefined) ?? null;
    },
  });
}
