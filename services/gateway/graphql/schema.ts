import { makeExecutableSchema } from '@graphql-tools/schema';
import type { GraphQLSchema } from 'graphql';
import { guardRootFields } from '../auth/root-guards.ts';
import { chargeForLists } from './query-cost.ts';
import { RESOLVERS } from './resolvers/all.ts';
import { TYPE_DEFINITIONS } from './type-definitions.ts';

export const SCHEMA: GraphQLSchema = makeExecutableSchema({ typeDefs: TYPE_DEFINITIONS, resolvers: RESOLVERS });
guardRootFields(SCHEMA);
chargeForLists(SCHEMA);
