// Reads a model's source and checks all of it but its XPaths, which `CompiledModel` resolves.

import {
  type DefinitionNode,
  type DocumentNode,
  type EnumTypeDefinitionNode,
  GraphQLError,
  Kind,
  type ObjectTypeDefinitionNode,
  parse,
} from 'graphql';
import { MAX_COLLECTION_NAME_LENGTH } from '../../protocol/limits.ts';
import { isNcName } from '../../xml/characters.ts';
import { bindingFault } from '../../xml/namespaces.ts';
import {
  type EnumType,
  type Field,
  type Model,
  type ObjectType,
  type Origin,
  RESERVED_TYPE_NAMES,
  SCALAR_TYPES,
  singularOf,
} from '../format/model.ts';
import { type Directive, Directives, isDirectiveName } from './directives.ts';
import { checkLink, type KindsOfTypes, readField } from './fields.ts';
import { checkGeneratedNames, declaredBy, isGraphqlName, pluralOf } from './names.ts';
import { placed, refuse } from './source-faults.ts';

/** The main thread builds a model's schema in one go, and several input fields for each of these. */
const MAX_FIELDS = 20_000;
export const MAX_NAMESPACE_LENGTH = 2048;
const NAME = String.raw`[\p{L}_][\p{L}\p{N}\p{M}_.·-]{0,200}`;
/** A name with a namespace, and the `$` before it or the `(` or `#` after it that make it a variable or a function. */
const QUALIFIED_NAME = new RegExp(String.raw`(\$\s{0,200})?(?:Q\{([^{}]*)\}|(${NAME}):)${NAME}(\s*[(#])?`, 'gu');

/** Fails with INVALID_MODEL. */
export function readModel(source: string): Model {
  return placed(source, () => {
    const { definitions } = parseSource(source);
    const kinds = kindsOfTypes(definitions);
    const model: Model = { namespaces: [], moduleNamespaces: [], types: new Map(), enums: new Map() };
    const links: [ObjectType, Field, Directive][] = [];
    let fieldCount = 0;
    for (const node of definitions) {
      if (node.kind === Kind.OBJECT_TYPE_DEFINITION) {
        fieldCount += node.fields?.length ?? 0;
        if (fieldCount > MAX_FIELDS) refuse(node.name, `a model can have at most ${MAX_FIELDS} fields`);
        model.types.set(node.name.value, readObjectType(node, kinds, links));
      } else if (node.kind === Kind.ENUM_TYPE_DEFINITION) model.enums.set(node.name.value, readEnum(node));
      else if (node.kind === Kind.SCHEMA_EXTENSION) {
        if (node.operationTypes?.length) refuse(node.operationTypes[0], "a model's root types are generated");
        for (const directive of new Directives(node.directives, 'the schema').all('namespace')) bind(model, directive);
      } else refuseUnlessBuiltIn(node);
    }
    if (![...model.types.values()].some(({ origins }) => origins.length > 0))
      refuse(
        [...model.types.values()][0]?.at ?? 0,
        'a model needs a type with @from, which says where its objects are',
      );
    for (const link of links) checkLink(model, ...link);
    checkGeneratedNames(model);
    return { ...model, moduleNamespaces: moduleNamespacesOf(model) };
  });
}

function parseSource(source: string): DocumentNode {
  try {
    return parse(source);
  } catch (error) {
    if (error instanceof GraphQLError) refuse(error.positions?.[0] ?? 0, error.message.replace(/^Syntax Error: /, ''));
    throw error;
  }
}

function kindsOfTypes(definitions: readonly DefinitionNode[]): KindsOfTypes {
  const kinds = new Map<string, Field['kind']>(SCALAR_TYPES.map((name) => [name, 'scalar']));
  for (const node of definitions) {
    if (node.kind !== Kind.OBJECT_TYPE_DEFINITION && node.kind !== Kind.ENUM_TYPE_DEFINITION) continue;
    const name = node.name.value;
    if (RESERVED_TYPE_NAMES.includes(name)) refuse(node.name, `the API has a type ${name} of its own; rename this one`);
    if (kinds.has(name)) refuse(node.name, `there are two types called ${name}`);
    kinds.set(name, node.kind === Kind.ENUM_TYPE_DEFINITION ? 'enum' : 'object');
  }
  return kinds;
}

/** A model may declare Xylem's own scalars and directives, so that an editor knows them. */
function refuseUnlessBuiltIn(node: DefinitionNode): void {
  if (node.kind === Kind.DIRECTIVE_DEFINITION && isDirectiveName(node.name.value)) return;
  if (node.kind !== Kind.SCALAR_TYPE_DEFINITION)
    refuse(node, 'a model holds only `type`, `enum` and `extend schema`; the rest of its API is generated');
  if (!SCALAR_TYPES.some((name) => name === node.name.value))
    refuse(node, `a model cannot have scalars of its own; there are ${SCALAR_TYPES.join(', ')}`);
  new Directives(node.directives, 'a scalar');
}

function bind({ namespaces }: Model, directive: Directive): void {
  const [prefix, uri] = [directive.required('prefix'), directive.required('uri')];
  if (prefix !== '' && !isNcName(prefix))
    refuse(directive.placeOf('prefix'), 'a prefix is a name with no colon, or is empty for the default namespace');
  if (namespaces.some(([other]) => other === prefix))
    refuse(directive.placeOf('prefix'), `the prefix "${prefix}" is declared twice`);
  const fault =
    uri.length > MAX_NAMESPACE_LENGTH
      ? `a namespace can have at most ${MAX_NAMESPACE_LENGTH} characters`
      : bindingFault(prefix, uri);
  if (fault) refuse(directive.placeOf('uri'), fault);
  namespaces.push([prefix, uri]);
}

function readObjectType(
  node: ObjectTypeDefinitionNode,
  kinds: KindsOfTypes,
  links: [ObjectType, Field, Directive][],
): ObjectType {
  const froms = new Directives(node.directives, 'a type').all('from');
  const type: ObjectType = {
    ...declaredBy(node),
    fields: new Map(),
    origins: froms.map(readOrigin),
    rootFields: undefined,
  };
  for (const implemented of node.interfaces ?? [])
    if (implemented.name.value !== 'Node') refuse(implemented, 'a model has no interfaces; every type implements Node');
  if (!node.fields?.length) refuse(node.name, `${type.name} needs at least one field`);
  for (const written of node.fields) {
    const [field, link] = readField(written, kinds, froms.length > 0);
    if (type.fields.has(field.name)) refuse(field.at, `${type.name} has two fields called ${field.name}`);
    type.fields.set(field.name, field);
    if (link) links.push([type, field, link]);
  }
  if (froms.length > 0) type.rootFields = rootFieldsOf(type, froms);
  return type;
}

function readOrigin(from: Directive): Origin {
  const collection = from.optional('collection') ?? 'default';
  if (collection === '' || collection.length > MAX_COLLECTION_NAME_LENGTH || /\p{Cc}/u.test(collection)) {
    const rule = `has 1 to ${MAX_COLLECTION_NAME_LENGTH} characters, and no control character`;
    refuse(from.placeOf('collection'), `the name of a collection ${rule}`);
  }
  return { collection, xpath: from.xpath('xpath') };
}

function rootFieldsOf({ name, fields }: ObjectType, froms: Directive[]): ObjectType['rootFields'] {
  const byKey = [...fields.values()].some(({ isKey }) => isKey) ? singularOf(name) : undefined;
  let given: string | undefined;
  for (const from of froms) {
    const plural = from.optional('plural');
    if (plural === undefined) continue;
    const at = from.placeOf('plural');
    if (!isGraphqlName(plural)) refuse(at, 'the plural names a root field, so it must be a GraphQL name');
    if (plural !== (given ?? plural)) refuse(at, `${name} has the plural ${given} already`);
    if (plural === byKey) refuse(at, `the root field ${byKey} finds one ${name} by its key, so the plural must differ`);
    given = plural;
  }
  // Some words, such as "series", are their own plural.
  const english = pluralOf(name);
  return { list: given ?? (english === byKey ? `${english}List` : english), byKey };
}

function readEnum(node: EnumTypeDefinitionNode): EnumType {
  new Directives(node.directives, 'an enum');
  const declared = declaredBy(node);
  if (!node.values?.length) refuse(node.name, `${declared.name} needs at least one value`);
  const [names, texts] = [new Set<string>(), new Set<string>()];
  const values = node.values.map((written) => {
    const directives = new Directives(written.directives, "an enum's value");
    const value = declaredBy(written);
    const text = directives.one('value')?.required('is').trim() ?? value.name;
    if (names.has(value.name)) refuse(value.at, `${declared.name} has two values called ${value.name}`);
    if (texts.has(text)) refuse(value.at, `two values of ${declared.name} stand for the text ${JSON.stringify(text)}`);
    names.add(value.name);
    texts.add(text);
    return { ...value, text, deprecation: directives.deprecation };
  });
  return { ...declared, values };
}

/** It may find too many, which costs a request only the read of one more head. */
function moduleNamespacesOf({ types, namespaces }: Model): string[] {
  const uris = new Map(namespaces);
  const found = new Set<string>();
  for (const { origins, fields } of types.values()) {
    for (const { xpath } of [...origins, ...fields.values()]) {
      for (const [, dollar, uri, prefix, call] of xpath?.text.matchAll(QUALIFIED_NAME) ?? []) {
        const namespace = uri?.trim() ?? uris.get(prefix);
        if (namespace && (dollar || call)) found.add(namespace);
      }
    }
  }
  return [...found];
}
