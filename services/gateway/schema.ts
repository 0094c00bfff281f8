import { makeExecutableSchema } from '@graphql-tools/schema';
import type { GraphQLSchema } from 'graphql';
import { chargeForLists } from './query-cost.ts';
import { RESOLVERS } from './resolvers/all.ts';
import { guardRootFields } from './root-guards.ts';
import { TYPE_DEFINITIONS } from './type-definitions.ts';

export const SCHEMA: GraphQLSchema = makeExecutableSchema({ typeDefs: TYPE_DEFINITIONS, resolvers: RESOLVERS });
guardRootFields(SCHEMA);
chargeForLists(SCHEMA);
