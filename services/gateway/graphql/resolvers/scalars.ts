import { GraphQLScalarType } from 'graphql';
import GraphQLUpload from 'graphql-upload/GraphQLUpload.mjs';
import type { Resolvers } from '../../generated/types.ts';

/** A scalar type without its own functions passes any JSON value through, from both variables and literals. */
export const scalars: Resolvers = {
  Upload: GraphQLUpload,
  JSON: new GraphQLScalarType({ name: 'JSON' }),
  DateTime: new GraphQLScalarType({ name: 'DateTime', description: 'A time in UTC, as ISO 8601.' }),
};
