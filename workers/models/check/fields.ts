// Reads and checks the fields of a model's types.

import { type FieldDefinitionNode, Kind, type TypeNode } from 'graphql';
import { type Field, isNumeric, isText, type Model, type ObjectType } from '../format/model.ts';
import { type Directive, Directives, didYouMean } from './directives.ts';
import { declaredBy } from './names.ts';
import { refuse } from './source-faults.ts';

const RESERVED_FIELDS = new Map([
  ['id', 'every object has it already'],
  ['_document', 'every object has it already'],
  ...['and', 'or', 'not'].map((name): [string, string] => [name, 'filters use that name']),
]);
const MAX_BOOST = 1e6;

export type KindsOfTypes = ReadonlyMap<string, Field['kind']>;

function unwrapped(node: TypeNode): [type: Exclude<TypeNode, { kind: Kind.NON_NULL_TYPE }>, isRequired: boolean] {
  return node.kind === Kind.NON_NULL_TYPE ? [node.type, true] : [node, false];
}

function readType(
  node: TypeNode,
  kinds: KindsOfTypes,
): Pick<Field, 'kind' | 'type' | 'isList' | 'isRequired' | 'areItemsRequired'> {
  const [outer, isRequired] = unwrapped(node);
  const isList = outer.kind === Kind.LIST_TYPE;
  const [named, areItemsRequired] = isList ? unwrapped(outer.type) : [outer, false];
  if (named.kind === Kind.LIST_TYPE) refuse(named, 'a list cannot hold lists; put the inner list in a type of its own');
  const type = named.name.value;
  const kind = kinds.get(type) ?? refuse(named, `there is no type ${type}${didYouMean(type, kinds.keys())}`);
  return { kind, type, isList, isRequired, areItemsRequired };
}

/** Also gives its `@link`, which can be checked only once all types have been read. */
export function readField(node: FieldDefinitionNode, kinds: KindsOfTypes, hasOrigins: boolean): [Field, Directive?] {
  const declared = declaredBy(node);
  const { name } = declared;
  const reason = RESERVED_FIELDS.get(name);
  if (reason) {
    const select = name === 'id' ? '@id' : name;
    refuse(
      node.name,
      `a field cannot be called ${name}, since ${reason}; rename it, and add @xpath(select: "${select}")`,
    );
  }
  if (node.arguments?.length) refuse(node.arguments[0], "a model's field takes no arguments; lists get theirs unasked");
  const directives = new Directives(node.directives, 'a field');
  const [xpath, link, key, search] = ['xpath', 'link', 'key', 'search'].map((wanted) => directives.one(wanted));
  const field: Field = {
    ...declared,
    ...readType(node.type, kinds),
    deprecation: directives.deprecation,
    xpath: xpath?.xpath('select'),
    link: link && { from: link.required('from'), to: link.required('to') },
    isKey: key !== undefined,
    boost: search && Number(search.optional('boost') ?? 1),
  };
  if (link && xpath) refuse(Math.max(link.at, xpath.at), 'a field can have @link or @xpath, but not both');
  if (key && !hasOrigins) refuse(key.at, '@key gives a root field, so its type needs @from');
  if (key && (field.isList || field.kind === 'object' || field.type === 'Markup'))
    refuse(key.at, '@key needs a field with one plain value: not a list, an object or Markup');
  if (search) checkSearch(field, search);
  return [field, link];
}

function checkSearch(field: Field, search: Directive): void {
  if (field.link) refuse(search.at, 'a search does not follow links, so a field cannot have both @link and @search');
  if (!isText(field) && field.kind !== 'object')
    refuse(
      search.at,
      `@search needs a field of String, of Markup or of objects, and ${field.name} is of ${field.type}`,
    );
  const boost = field.boost as number;
  if (!(boost > 0 && boost <= MAX_BOOST))
    refuse(search.placeOf('boost'), `a boost must be more than 0, and at most ${MAX_BOOST}`);
}

export function checkLink({ types }: Model, owner: ObjectType, field: Field, link: Directive): void {
  const target = types.get(field.type);
  if (!target?.origins.length) refuse(link.at, `@link must lead to a type that has @from, and ${field.type} has none`);
  const endOf = (type: ObjectType, argument: 'from' | 'to'): Field => {
    const name = link.required(argument);
    const end = type.fields.get(name);
    if (!end)
      refuse(link.placeOf(argument), `${type.name} has no field ${name}${didYouMean(name, type.fields.keys())}`);
    if (end.kind === 'object')
      refuse(link.placeOf(argument), `@link compares values, and ${type.name}.${name} is an object`);
    return end;
  };
  const [from, to] = [endOf(owner, 'from'), endOf(target, 'to')];
  if (from.type === to.type || (isText(from) && isText(to)) || (isNumeric(from) && isNumeric(to))) return;
  const ends = `${owner.name}.${from.name} is of ${from.type} and ${target.name}.${to.name} of ${to.type}`;
  refuse(link.at, `@link needs two fields that can be equal, but ${ends}`);
}
