// The types that a root list gives: its page, its totals and its groups.

import {
  GraphQLBoolean,
  GraphQLFloat,
  GraphQLInt,
  GraphQLList,
  type GraphQLObjectType,
  type GraphQLOutputType,
  GraphQLString,
} from 'graphql';
import { type Field, isDated } from '../../../../workers/models/format/model.ts';
import { objectType } from './object-types.ts';
import { groupByType, groupOrderType, isSummable } from './order-types.ts';
import { listOf, type OutputFields, required, type TypeRegistry } from './type-registry.ts';

export function connectionType(types: TypeRegistry, name: string): GraphQLObjectType {
  const description = `A page of ${name} objects. Its count, totals and groups cover every match.`;
  return types.output([name, 'Connection'], description, () => ({
    totalCount: { type: required(GraphQLInt) },
    nodes: { type: required(listOf(objectType(types, name))) },
    edges: { type: required(listOf(edgeType(types, name))) },
    pageInfo: { type: required(pageInfoType(types)) },
    ...totalFields(types, name),
    ...groupsField(types, name),
  }));
}

function edgeType(types: TypeRegistry, name: string): GraphQLObjectType {
  const part = types.output(['', 'SnippetPart'], 'A piece of an excerpt.', () => ({
    text: { type: required(GraphQLString) },
    matched: { type: required(GraphQLBoolean) },
  }));
  return types.output([name, 'Edge'], undefined, () => ({
    cursor: { type: required(GraphQLString) },
    node: { type: required(objectType(types, name)) },
    score: { type: GraphQLFloat, description: 'Higher is better. Null without `search`.' },
    snippet: { type: listOf(part), description: 'An excerpt of the field that matches best. Null without `search`.' },
  }));
}

const pageInfoType = (types: TypeRegistry): GraphQLObjectType =>
  types.output(['PageInfo', ''], undefined, () => ({
    hasNextPage: { type: required(GraphQLBoolean) },
    hasPreviousPage: { type: required(GraphQLBoolean) },
    startCursor: { type: GraphQLString },
    endCursor: { type: GraphQLString },
  }));

interface TotalKind {
  suffix: string;
  description: string;
  takes(field: Field): boolean;
  leafOf(types: TypeRegistry, field: Field): GraphQLOutputType;
}

const TOTALS: TotalKind = {
  suffix: 'Totals',
  description: 'Sums or averages. Of no values, the sum is 0 and the average null.',
  takes: isSummable,
  // A sum may be too large for an Int, and an average is seldom whole.
  leafOf: (types, field) => (field.type === 'Int' ? GraphQLFloat : types.leaf(field)),
};

const EXTREMES: TotalKind = {
  suffix: 'Extremes',
  description: 'The least or the greatest values. Each is null if there are no values.',
  takes: (field) => isSummable(field) || isDated(field) || field.type === 'String' || field.type === 'ID',
  leafOf: (types, field) => types.leaf(field),
};

/** Undefined if the type has no field with such totals. */
function totalsType(types: TypeRegistry, name: string, kind: TotalKind): GraphQLOutputType | undefined {
  const fields = types.fieldsLeadingTo(name, kind.takes);
  if (fields.length === 0) return undefined;
  const typeOf = (field: Field): GraphQLOutputType =>
    (field.kind === 'object' && totalsType(types, field.type, kind)) || kind.leafOf(types, field);
  return required(
    types.output([name, kind.suffix], kind.description, () =>
      Object.fromEntries(fields.map((field) => [field.name, { type: typeOf(field) }])),
    ),
  );
}

function totalFields(types: TypeRegistry, name: string): OutputFields {
  const [totals, extremes] = [totalsType(types, name, TOTALS), totalsType(types, name, EXTREMES)];
  return {
    ...(totals && { sum: { type: totals }, avg: { type: totals } }),
    ...(extremes && { min: { type: extremes }, max: { type: extremes } }),
  };
}

function groupsField(types: TypeRegistry, name: string): OutputFields {
  const by = groupByType(types, name);
  if (!by) return {};
  const group = types.output([name, 'Group'], 'The matches that share their keys.', () => ({
    keys: {
      type: required(new GraphQLList(GraphQLString)),
      description: 'One for each entry of `by`. It is null for a missing value.',
    },
    count: { type: required(GraphQLInt) },
    ...totalFields(types, name),
  }));
  const args = {
    by: { type: required(listOf(by)) },
    orderBy: { type: listOf(groupOrderType(types, name)), description: 'Without it, the largest come first.' },
    first: { type: GraphQLInt },
    offset: { type: GraphQLInt },
  };
  return { groups: { type: required(listOf(group)), args } };
}
