// Describes the elements, types and files of a stored schema as plain data for the API.

import { localPart, namespacePart } from '../nodes/expanded-names.ts';
import { replyTooLarge } from '../protocol/errors.ts';
import type { SchemaRevision } from '../segment/format/schema-revisions.ts';
import {
  type AttributeUse,
  type ComplexType,
  type ElementDeclaration,
  elementKey,
  GLOBALS_KEY,
  type Globals,
  type LeafParticle,
  type Occurrence,
  type Particle,
  type TypeDefinition,
  typeKey,
} from './components.ts';
import type { StoredSchema, StoredSchemas } from './stored.ts';

interface Named {
  name: string;
  namespace: string | null;
}

export interface ElementInfo extends Named {
  minOccurs: number | null;
  maxOccurs: number | null;
  /** Null for a wildcard, and for an element that a DTD mentions without declaring it. */
  typeKey: string | null;
  documentation: string | null;
}

export interface AttributeInfo extends Named {
  typeKey: string;
  required: boolean;
  default: string | null;
  fixed: string | null;
  documentation: string | null;
}

export interface TypeInfo {
  name: string | null;
  namespace: string | null;
  content: 'EMPTY' | 'SIMPLE' | 'ELEMENTS' | 'MIXED';
  contentModel: string | null;
  baseKey: string | null;
  children: ElementInfo[];
  attributes: AttributeInfo[];
  enumeration: string[];
  documentation: string | null;
}

/** For each question that `browse` answers: its argument, and its result. */
export interface SchemaQuestions {
  files: [null, string[]];
  warnings: [null, string[]];
  fileText: [index: number, string];
  elements: [localName: string | null, ElementInfo[]];
  /** The result is the keys of the matching types. */
  types: [localName: string | null, string[]];
  type: [key: string, TypeInfo];
}

type Answers = {
  [Question in keyof SchemaQuestions]: (
    schema: StoredSchema,
    argument: SchemaQuestions[Question][0],
  ) => SchemaQuestions[Question][1];
};

const ANSWERS: Answers = {
  files: (schema) => schema.files.map(({ uri }) => uri),
  warnings: (schema) => schema.warnings,
  fileText: (schema, index) => schema.fileText(index),
  elements: (schema, localName) => {
    const names = globalNames(schema, 'elements', localName);
    schema.prefetch(names.map(elementKey));
    return names.map((name) => describeElement(name, schema.record(elementKey(name)), { min: null, max: null }));
  },
  types: (schema, localName) => globalNames(schema, 'types', localName).map(typeKey),
  type: describeType,
};

export interface BrowseRequest<Question extends keyof SchemaQuestions = keyof SchemaQuestions> {
  schema: SchemaRevision;
  question: Question;
  argument: SchemaQuestions[Question][0];
}

/**
 * Answers a batch of questions within `maxBytes`. Types refer to each other in cycles, so replies can be of any size.
 */
export function browse(
  schemas: StoredSchemas,
  requests: BrowseRequest[],
  maxBytes: number,
): { answers: unknown[]; bytes: number } {
  const answer = <Question extends keyof SchemaQuestions>({
    schema,
    question,
    argument,
  }: BrowseRequest<Question>): unknown => ANSWERS[question](schemas.open(schema), argument);
  let bytes = 0;
  const answers = requests.map((request) => {
    const found = answer(request);
    bytes += JSON.stringify(found).length;
    if (bytes <= maxBytes) return found;
    throw replyTooLarge();
  });
  return { answers, bytes };
}

/** The expanded name of the type with this key, or null if the type is anonymous. */
function nameInKey(key: string): string | null {
  const name = key.slice(typeKey('').length);
  return /^#\d/.test(name) ? null : name.replace(/^#/, '');
}

const split = (name: string): Named => ({ name: localPart(name), namespace: namespacePart(name) || null });

function globalNames(schema: StoredSchema, kind: keyof Globals, localName: string | null): string[] {
  const names = schema.record<Globals>(GLOBALS_KEY)?.[kind] ?? [];
  return names.filter((name) => localName === null || localPart(name) === localName);
}

function describeType(schema: StoredSchema, key: string): TypeInfo {
  const name = nameInKey(key);
  // Built-in types have no record.
  const type = schema.record<TypeDefinition>(key);
  const complex = type?.kind === 'complex' ? type : undefined;
  const leaves = complex?.particle ? leavesOf(complex.particle, { min: 1, max: 1 }) : [];
  schema.prefetch(leaves.flatMap((leaf) => (leaf.kind === 'ref' ? elementKey(leaf.name) : [])));
  const content = complex?.content ?? (!type && localPart(key) === 'anyType' ? 'mixed' : 'simple');
  return {
    ...(name === null ? { name, namespace: null } : split(name)),
    content: content.toUpperCase() as Uppercase<ComplexType['content']>,
    contentModel: complex?.particle ? notationOf(complex.particle) : null,
    baseKey: type?.base ?? null,
    children: leaves.map((leaf) => describeLeaf(schema, leaf)),
    attributes: (complex?.attributes ?? []).map(describeAttribute),
    enumeration: enumerationOf(schema, complex ? complex.simpleType : key),
    documentation: type?.documentation ?? null,
  };
}

function enumerationOf(schema: StoredSchema, key: string | undefined): string[] {
  const type = key === undefined ? undefined : schema.record<TypeDefinition>(key);
  if (type?.kind !== 'simple') return [];
  return type.facets?.enumeration?.map(({ text }) => text) ?? enumerationOf(schema, type.base);
}

/**
 * The leaf particles, each with its bounds multiplied by those of the groups around it. In a choice, the minimum is 0.
 */
function leavesOf(particle: Particle, outer: Occurrence): LeafParticle[] {
  const min = outer.min * particle.min;
  const max = outer.max === null || particle.max === null ? null : outer.max * particle.max;
  if (!('particles' in particle)) return [{ ...particle, min, max }];
  const isOptional = particle.kind === 'choice' && particle.particles.length > 1;
  return particle.particles.flatMap((inner) => leavesOf(inner, { min: isOptional ? 0 : min, max }));
}

function nameOf(leaf: LeafParticle): string {
  return leaf.kind === 'any' ? '*' : leaf.kind === 'ref' ? leaf.name : leaf.element.name;
}

function describeLeaf(schema: StoredSchema, leaf: LeafParticle): ElementInfo {
  if (leaf.kind !== 'ref') return describeElement(nameOf(leaf), leaf.kind === 'any' ? undefined : leaf.element, leaf);
  const element = describeElement(leaf.name, schema.record(elementKey(leaf.name)), leaf);
  return { ...element, documentation: leaf.documentation ?? element.documentation };
}

const MAX_GRAPHQL_INT = 2 ** 31 - 1;

function describeElement(
  name: string,
  declaration: ElementDeclaration | undefined,
  { min, max }: { min: number | null; max: number | null },
): ElementInfo {
  return {
    ...split(name),
    minOccurs: min && Math.min(min, MAX_GRAPHQL_INT),
    maxOccurs: max && Math.min(max, MAX_GRAPHQL_INT),
    typeKey: declaration?.type ?? null,
    documentation: declaration?.documentation ?? null,
  };
}

function describeAttribute({ name, type, required = false, value, documentation }: AttributeUse): AttributeInfo {
  return {
    ...split(name),
    typeKey: type,
    required,
    default: value && !value.fixed ? value.text : null,
    fixed: value?.fixed ? value.text : null,
    documentation: documentation ?? null,
  };
}

const CONNECTORS = { sequence: ', ', choice: ' | ', all: ' & ' };
const MARKS: Record<string, string> = { '1,1': '', '0,1': '?', '0,': '*', '1,': '+' };

function notationOf(particle: Particle): string {
  const bounds = `${particle.min},${particle.max ?? ''}`;
  const term =
    'particles' in particle
      ? `(${particle.particles.map(notationOf).join(CONNECTORS[particle.kind])})`
      : particle.kind === 'any'
        ? '#ANY'
        : localPart(nameOf(particle));
  return term + (MARKS[bounds] ?? `{${bounds}}`);
}
