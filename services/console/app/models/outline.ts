// The types and fields of a model that the server has accepted. They are read from its source, which is far smaller
// than the schema of its API.

import { Kind, parse, type TypeNode } from 'graphql';
import type { Operation } from '../api/client.ts';

export interface ModelField {
  name: string;
  /** The name of its type, or of the type of its items. */
  type: string;
  isList: boolean;
}

/** A type with `@from`, and the root field that lists its objects. */
export interface RootList {
  type: string;
  field: string;
}

export interface Outline {
  types: Map<string, ModelField[]>;
  enums: Map<string, string[]>;
  lists: RootList[];
}

export interface RootFields {
  __schema: { queryType: { fields: { name: string; type: { ofType: { name: string | null } | null } }[] } };
}

/** The server makes the plural of a type's name, so it has to be asked for it. */
export const ROOT_FIELDS: Operation<RootFields> =
  '{ __schema { queryType { fields { name type { ofType { name } } } } } }';

function fieldOf(name: string, type: TypeNode, isList = false): ModelField {
  if (type.kind === Kind.NAMED_TYPE) return { name, type: type.name.value, isList };
  return fieldOf(name, type.type, isList || type.kind === Kind.LIST_TYPE);
}

export function outlineOf(source: string, roots: RootFields): Outline {
  const outline: Outline = { types: new Map(), enums: new Map(), lists: [] };
  for (const definition of parse(source, { noLocation: true }).definitions) {
    if (definition.kind === Kind.OBJECT_TYPE_DEFINITION)
      outline.types.set(
        definition.name.value,
        definition.fields?.map(({ name, type }) => fieldOf(name.value, type)) ?? [],
      );
    if (definition.kind === Kind.ENUM_TYPE_DEFINITION)
      outline.enums.set(definition.name.value, definition.values?.map(({ name }) => name.value) ?? []);
  }
  for (const { name, type } of roots.__schema.queryType.fields) {
    const listed = type.ofType?.name?.replace(/Connection$/, '');
    if (listed && outline.types.has(listed)) outline.lists.push({ type: listed, field: name });
  }
  return outline;
}
