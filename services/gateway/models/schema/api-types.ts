import type { GraphQLInputObjectType, GraphQLObjectType } from 'graphql';
import { filterType } from './filter-types.ts';
import { objectType } from './object-types.ts';
import { TypeRegistry } from './type-registry.ts';

/** What the root fields of a model's API are built from. */
export class ApiTypes extends TypeRegistry {
  object(name: string): GraphQLObjectType {
    return objectType(this, name);
  }

  filter(name: string): GraphQLInputObjectType {
    return filterType(this, name);
  }
}
