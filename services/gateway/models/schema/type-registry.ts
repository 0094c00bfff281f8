// Names and keeps the GraphQL types of one model's API, so that each is made once.

import {
  GraphQLEnumType,
  type GraphQLFieldConfigMap,
  type GraphQLInputFieldConfigMap,
  GraphQLInputObjectType,
  type GraphQLInterfaceType,
  GraphQLList,
  GraphQLNonNull,
  type GraphQLNullableType,
  GraphQLObjectType,
  type GraphQLResolveInfo,
  type GraphQLScalarType,
} from 'graphql';
import {
  type Field,
  type Model,
  promisedNamesOf,
  RESERVED_TYPE_NAMES,
  type ScalarType,
} from '../../../../workers/models/format/model.ts';
import type { Context } from '../../graphql/resolver-types.ts';
import { type ServedModel, typeIn } from '../served-model.ts';
import { SCALARS } from './scalars.ts';

export type OutputFields = GraphQLFieldConfigMap<Record<string, unknown>, Context>;

export const required = <Type extends GraphQLNullableType>(type: Type): GraphQLNonNull<Type> =>
  new GraphQLNonNull(type);
export const listOf = <Type extends GraphQLNullableType>(type: Type): GraphQLList<GraphQLNonNull<Type>> =>
  new GraphQLList(required(type));

/** A worker has written the whole value already, with each field under its key in the reply. */
const alreadyRead = (source: Record<string, unknown>, _: unknown, __: unknown, { path }: GraphQLResolveInfo): unknown =>
  source[path.key];

export class TypeRegistry {
  readonly served: ServedModel;
  readonly model: Model;
  private readonly takenNames: Set<string>;
  private readonly made = new Map<string, unknown>();

  constructor(served: ServedModel) {
    const { types, enums } = served.model;
    this.served = served;
    this.model = served.model;
    this.takenNames = new Set([
      ...RESERVED_TYPE_NAMES,
      ...types.keys(),
      ...enums.keys(),
      ...[...types.values()].flatMap(promisedNamesOf),
    ]);
  }

  /** Takes a name for a generated type. It gets underscores at its end if the model, or another type, has it already. */
  freeName(wanted: string): string {
    let name = wanted;
    while (this.takenNames.has(name)) name += '_';
    this.takenNames.add(name);
    return name;
  }

  shared<Made>(key: string, make: () => Made): Made {
    if (!this.made.has(key)) this.made.set(key, make());
    return this.made.get(key) as Made;
  }

  /** The scalar or the enum of a field's values. For Markup that is String. */
  leaf({ type }: Field): GraphQLScalarType | GraphQLEnumType {
    const declared = this.model.enums.get(type);
    if (!declared) return SCALARS[type as ScalarType];
    return this.shared(`enum ${type}`, () => {
      const values = declared.values.map(({ name, description, deprecation }) => [
        name,
        { description, deprecationReason: deprecation },
      ]);
      return new GraphQLEnumType({ name: type, description: declared.description, values: Object.fromEntries(values) });
    });
  }

  /** An enum that every API has, with the description of each value. */
  choice(name: string, descriptions: Record<string, string>): GraphQLEnumType {
    return this.shared(`choice ${name}`, () => {
      const values = Object.entries(descriptions).map(([value, description]) => [value, { description }]);
      return new GraphQLEnumType({ name: this.freeName(name), values: Object.fromEntries(values) });
    });
  }

  /** The type called `owner` and then `suffix`, whose fields need no resolvers. */
  output(
    [owner, suffix]: [owner: string, suffix: string],
    description: string | undefined,
    fields: () => OutputFields,
    interfaces: GraphQLInterfaceType[] = [],
  ): GraphQLObjectType {
    return this.shared(`output ${owner} ${suffix}`, () => {
      const resolved = (): OutputFields =>
        Object.fromEntries(Object.entries(fields()).map(([name, field]) => [name, { ...field, resolve: alreadyRead }]));
      return new GraphQLObjectType({ name: this.nameFor(owner, suffix), description, fields: resolved, interfaces });
    });
  }

  input(
    [owner, suffix]: [owner: string, suffix: string],
    description: string,
    fields: () => GraphQLInputFieldConfigMap,
  ): GraphQLInputObjectType {
    return this.shared(
      `input ${owner} ${suffix}`,
      () => new GraphQLInputObjectType({ name: this.nameFor(owner, suffix), description, fields }),
    );
  }

  /**
   * The fields of a type that pass `takes` and are values, or are objects with such fields at any depth. GraphQL has no
   * type without fields, so a type for orders or totals exists only where there are some.
   */
  fieldsLeadingTo(type: string, takes: (field: Field) => boolean): Field[] {
    const byRule = this.shared('fields by rule', () => new Map<unknown, Set<string>>());
    const having = byRule.get(takes) ?? typesLeadingTo(this.model, takes);
    byRule.set(takes, having);
    return [...typeIn(this.model, type).fields.values()].filter(
      (field) => takes(field) && (field.kind !== 'object' || having.has(field.type)),
    );
  }

  private nameFor(owner: string, suffix: string): string {
    const name = owner + suffix;
    const type = this.model.types.get(owner);
    const isOwn = suffix === '' || (type !== undefined && promisedNamesOf(type).includes(name));
    return isOwn ? name : this.freeName(name);
  }
}

function typesLeadingTo({ types }: Model, takes: (field: Field) => boolean): Set<string> {
  const having = new Set<string>();
  const ownersOf = new Map<string, string[]>();
  for (const { name, fields } of types.values()) {
    for (const field of [...fields.values()].filter(takes)) {
      if (field.kind !== 'object') having.add(name);
      else if (!ownersOf.get(field.type)?.push(name)) ownersOf.set(field.type, [name]);
    }
  }
  for (const name of having) for (const owner of ownersOf.get(name) ?? []) having.add(owner);
  return having;
}
