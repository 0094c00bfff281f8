import { GraphQLScalarType } from 'graphql';
import GraphQLUpload from 'graphql-upload/GraphQLUpload.mjs';
import type { Resolvers } from '../../generated/types.ts';

/** With no functions given, a scalar passes any JSON value through, from variables and from literals. */
export const scalars: Resolvers = {
  Upload: GraphQLUpload,
  JSON: new GraphQLScalarType({ name: 'JSON' }),
  DateTime: new GraphQLScalarType({ name: 'DateTime', description: 'A time in UTC, as ISO 8601.' }),
};
