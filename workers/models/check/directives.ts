// The directives of a model: where each may stand, and what arguments it takes.

import { closest, distance } from 'fastest-levenshtein';
import { type ConstDirectiveNode, type ConstValueNode, Kind } from 'graphql';
import type { WrittenXPath } from '../format/model.ts';
import { refuse } from './source-faults.ts';

type Site = 'the schema' | 'a type' | 'a field' | 'a scalar' | 'an enum' | "an enum's value";

interface Definition {
  on: Site[];
  /** A name that ends in a question mark is optional. */
  takes: Record<string, 'string' | 'number'>;
  isRepeatable?: boolean;
}

const DEFINITIONS = new Map<string, Definition>([
  ['namespace', { on: ['the schema'], takes: { prefix: 'string', uri: 'string' }, isRepeatable: true }],
  [
    'from',
    { on: ['a type'], takes: { 'collection?': 'string', xpath: 'string', 'plural?': 'string' }, isRepeatable: true },
  ],
  ['xpath', { on: ['a field'], takes: { select: 'string' } }],
  ['key', { on: ['a field'], takes: {} }],
  ['link', { on: ['a field'], takes: { from: 'string', to: 'string' } }],
  ['search', { on: ['a field'], takes: { 'boost?': 'number' } }],
  ['value', { on: ["an enum's value"], takes: { is: 'string' } }],
  ['deprecated', { on: ['a field', "an enum's value"], takes: { 'reason?': 'string' } }],
]);

export const isDirectiveName = (name: string): boolean => DEFINITIONS.has(name);

/** The end of a message about a name that is not among `known`. */
export function didYouMean(name: string, known: Iterable<string>, prefix = ''): string {
  const candidates = [...known];
  const nearest = candidates.length > 0 && name.length <= 100 ? closest(name, candidates) : undefined;
  const isNear = nearest && distance(name.toLowerCase(), nearest.toLowerCase()) <= Math.max(1, name.length / 3);
  return isNear ? `; did you mean ${prefix}${nearest}?` : '';
}

/** One use of a directive, whose arguments have the right names and types. */
export class Directive {
  readonly name: string;
  readonly at: number;
  private readonly values = new Map<string, ConstValueNode>();

  constructor({ name, arguments: given = [], loc }: ConstDirectiveNode, { takes }: Definition) {
    this.name = name.value;
    this.at = loc?.start ?? 0;
    const types = new Map(Object.entries(takes).map(([written, type]) => [written.replace('?', ''), type]));
    for (const argument of given) {
      const { value } = argument;
      const own = argument.name.value;
      const type = types.get(own);
      if (!type)
        refuse(argument, `@${this.name} has no argument ${own}; it takes ${[...types.keys()].join(', ') || 'none'}`);
      if (given.find((other) => other.name.value === own) !== argument)
        refuse(argument, `@${this.name} is given ${own} twice`);
      if (value.kind === Kind.NULL) continue;
      const fits =
        type === 'string' ? value.kind === Kind.STRING : value.kind === Kind.INT || value.kind === Kind.FLOAT;
      if (!fits) refuse(value, `the argument ${own} of @${this.name} must be a ${type}`);
      this.values.set(own, value);
    }
    for (const needed of Object.keys(takes))
      if (!needed.endsWith('?') && !this.values.has(needed))
        refuse(this.at, `@${this.name} needs the argument ${needed}`);
  }

  /** An argument's value as text. */
  optional(argument: string): string | undefined {
    const value = this.values.get(argument);
    return value && 'value' in value ? `${value.value}` : undefined;
  }

  required(argument: string): string {
    return this.optional(argument) as string;
  }

  xpath(argument: string): WrittenXPath {
    return {
      text: this.required(argument),
      from: this.placeOf(argument),
      to: this.values.get(argument)?.loc?.end ?? 0,
    };
  }

  placeOf(argument: string): number {
    return this.values.get(argument)?.loc?.start ?? this.at;
  }
}

/** The directives in one place. */
export class Directives {
  private readonly used: Directive[] = [];

  constructor(nodes: readonly ConstDirectiveNode[] = [], site: Site) {
    for (const node of nodes) {
      const name = node.name.value;
      const definition = DEFINITIONS.get(name);
      if (name === 'allow') refuse(node, '@allow is not supported yet; every type needs an API key');
      if (!definition) refuse(node, `there is no directive @${name}${didYouMean(name, DEFINITIONS.keys(), '@')}`);
      if (!definition.on.includes(site))
        refuse(node, `@${name} belongs on ${definition.on.join(' or ')}, not on ${site}`);
      if (!definition.isRepeatable && this.one(name)) refuse(node, `${site} can have @${name} only once`);
      this.used.push(new Directive(node, definition));
    }
  }

  one(name: string): Directive | undefined {
    return this.used.find((directive) => directive.name === name);
  }

  all(name: string): Directive[] {
    return this.used.filter((directive) => directive.name === name);
  }

  get deprecation(): string | undefined {
    const directive = this.one('deprecated');
    return directive && (directive.optional('reason') ?? 'No longer supported');
  }
}
