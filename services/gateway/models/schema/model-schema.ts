// Builds the GraphQL schema that a model is served with.

import {
  type GraphQLFieldConfigArgumentMap,
  GraphQLID,
  GraphQLInt,
  GraphQLObjectType,
  GraphQLSchema,
  GraphQLString,
} from 'graphql';
import type { ObjectType } from '../../../../workers/models/format/model.ts';
import { chargeForLists } from '../../graphql/query-cost.ts';
import { subscriptionType } from '../changes/subscription-type.ts';
import { rootResolver } from '../root-fields.ts';
import type { ServedModel } from '../served-model.ts';
import { mutationType } from '../writes/mutation-type.ts';
import { ApiTypes } from './api-types.ts';
import { connectionType } from './connection-types.ts';
import { listArguments, NODE } from './object-types.ts';
import { type OutputFields, required } from './type-registry.ts';

export function schemaOf(served: ServedModel): GraphQLSchema {
  const types = new ApiTypes(served);
  const schema = new GraphQLSchema({
    query: queryType(types),
    mutation: mutationType(types),
    subscription: subscriptionType(types),
  });
  chargeForLists(schema);
  return schema;
}

function queryType(types: ApiTypes): GraphQLObjectType {
  const resolve = rootResolver(types.served);
  const fields: OutputFields = {};
  for (const type of types.model.types.values()) {
    const { name, rootFields, description } = type;
    if (!rootFields) continue;
    const { where, ...orderAndRange } = listArguments(types, name);
    const args = {
      where,
      search: {
        type: GraphQLString,
        description: 'Words that must all occur; "a phrase", OR, -word and prefix* work.',
      },
      language: {
        type: GraphQLString,
        description: "The language of `search`, such as `en`. By default, the collection's.",
      },
      match: {
        type: types.choice('WordMatch', { ALL: 'Every word must occur.', ANY: 'One word is enough.' }),
        description: 'Whether `search` needs all its words, which is the default, or any.',
      },
      typos: { type: GraphQLInt, description: 'How many wrong letters a word of `search` may have, from 0 to 2.' },
      ...orderAndRange,
      after: { type: GraphQLString },
      before: { type: GraphQLString },
    };
    fields[rootFields.list] = { type: required(connectionType(types, name)), description, args, resolve };
    if (rootFields.byKey)
      fields[rootFields.byKey] = {
        type: types.object(name),
        description: `The first ${name} with this key.`,
        args: keyArguments(types, type),
        resolve,
      };
  }
  fields.node = {
    type: NODE,
    description: 'The object with this id, or null if it is gone.',
    args: { id: { type: required(GraphQLID) } },
    resolve,
  };
  return new GraphQLObjectType({ name: 'Query', fields });
}

/** Of several keys, a client may give any. */
function keyArguments(types: ApiTypes, { fields }: ObjectType): GraphQLFieldConfigArgumentMap {
  const keys = [...fields.values()].filter(({ isKey }) => isKey);
  return Object.fromEntries(
    keys.map((key) => [key.name, { type: keys.length === 1 ? required(types.leaf(key)) : types.leaf(key) }]),
  );
}
