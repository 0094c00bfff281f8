// The function library: https://www.w3.org/TR/xpath-10/#corelib, and additions from later versions.

import { qualifiedName } from '../labels/names.ts';
import { IS_ID, Kind } from '../labels/node-table.ts';
import { mergeAscending } from '../labels/runs.ts';
import { lowerBound } from '../labels/seek.ts';
import { XML_NAMESPACE } from '../xml/namespaces.ts';
import { type NodeRef, nameOf, parentOf, stringValueOf } from './data-model.ts';
import { NodeSet } from './node-set.ts';
import { NodeTest } from './node-test.ts';
import { inResultOrder } from './order.ts';
import { matches, replace } from './regex.ts';
import type { Focus } from './steps.ts';
import { toNumber, toText, type Value, type ValueType } from './values.ts';

export type ParameterType = ValueType | 'any';

export interface FunctionDefinition {
  returns: ValueType;
  parameters: ParameterType[];
  required: number;
  /** The last parameter may repeat. */
  variadic?: boolean;
  /** Passed first: the focus, or the documents that `/` stands for. */
  implicit?: 'focus' | 'documents';
  /** A missing argument is the context node. */
  defaultsToContext?: boolean;
  /** Arguments arrive converted to their parameters' types. */
  call: (...args: never[]) => Value;
}

function define(
  returns: ValueType,
  parameters: ParameterType[],
  call: FunctionDefinition['call'],
  options: Partial<FunctionDefinition> = {},
): FunctionDefinition {
  return { returns, parameters, required: options.defaultsToContext ? 0 : parameters.length, call, ...options };
}

const OF_CONTEXT = { defaultsToContext: true };
const WHITE_SPACE = /[ \t\r\n]+/g;
const SURROGATE = /[\ud800-\udfff]/;
const XML_LANG = new NodeTest(Kind.Attribute, XML_NAMESPACE, 'lang');

const nameFunction = (part: (name: ReturnType<typeof nameOf>) => string): FunctionDefinition =>
  define(
    'string',
    ['node-set'],
    ({ first }: NodeSet) => (first ? part(nameOf(first.segment, first.node)) : ''),
    OF_CONTEXT,
  );
const aggregate = (combine: (numbers: number[]) => number): FunctionDefinition =>
  define('number', ['node-set'], (set: NodeSet) => combine(valuesInOrder(set).map(toNumber)));
const sum = (numbers: number[]): number => numbers.reduce((total, number) => total + number, 0);
const extreme = (choose: (a: number, b: number) => number): FunctionDefinition =>
  aggregate((numbers) => numbers.reduce((a, b) => choose(a, b), numbers[0] ?? Number.NaN));

export const FUNCTIONS: ReadonlyMap<string, FunctionDefinition> = new Map(
  Object.entries({
    last: define('number', [], (focus?: Focus) => focus?.size ?? 1, { implicit: 'focus' }),
    position: define('number', [], (focus?: Focus) => focus?.position ?? 1, { implicit: 'focus' }),
    count: define('number', ['node-set'], (set: NodeSet) => set.size),
    id: define('node-set', ['any'], elementsById, { implicit: 'documents' }),
    'local-name': nameFunction((name) => name.localName),
    'namespace-uri': nameFunction((name) => name.namespace),
    name: nameFunction(qualifiedName),

    string: define('string', ['string'], (text: string) => text, OF_CONTEXT),
    concat: define('string', ['string', 'string'], (...texts: string[]) => texts.join(''), { variadic: true }),
    'starts-with': define('boolean', ['string', 'string'], (text: string, part: string) => text.startsWith(part)),
    contains: define('boolean', ['string', 'string'], (text: string, part: string) => text.includes(part)),
    'substring-before': define('string', ['string', 'string'], (text: string, part: string) =>
      text.slice(0, Math.max(0, text.indexOf(part))),
    ),
    'substring-after': define('string', ['string', 'string'], (text: string, part: string) =>
      text.includes(part) ? text.slice(text.indexOf(part) + part.length) : '',
    ),
    substring: define('string', ['string', 'number', 'number'], substring, { required: 2 }),
    'string-length': define('number', ['string'], (text: string) => charactersOf(text).length, OF_CONTEXT),
    'normalize-space': define('string', ['string'], (text: string) => wordsOf(text).join(' '), OF_CONTEXT),
    translate: define('string', ['string', 'string', 'string'], translate),

    boolean: define('boolean', ['boolean'], (truth: boolean) => truth),
    not: define('boolean', ['boolean'], (truth: boolean) => !truth),
    true: define('boolean', [], () => true),
    false: define('boolean', [], () => false),
    lang: define('boolean', ['string'], isInLanguage, { implicit: 'focus' }),

    number: define('number', ['number'], (number: number) => number, OF_CONTEXT),
    sum: aggregate(sum),
    floor: define('number', ['number'], Math.floor),
    ceiling: define('number', ['number'], Math.ceil),
    round: define('number', ['number'], Math.round),

    matches: define(
      'boolean',
      ['string', 'string', 'string'],
      (text: string, pattern: string, flags = '') => matches(text, pattern, flags),
      { required: 2 },
    ),
    replace: define(
      'string',
      ['string', 'string', 'string', 'string'],
      (text: string, pattern: string, replacement: string, flags = '') => replace(text, pattern, replacement, flags),
      { required: 3 },
    ),
    'ends-with': define('boolean', ['string', 'string'], (text: string, part: string) => text.endsWith(part)),
    'lower-case': define('string', ['string'], (text: string) => text.toLowerCase()),
    'upper-case': define('string', ['string'], (text: string) => text.toUpperCase()),
    'string-join': define(
      'string',
      ['any', 'string'],
      (items: Value, separator = '') => valuesInOrder(items).join(separator),
      { required: 1 },
    ),
    exists: define('boolean', ['any'], (items: Value) => !(items instanceof NodeSet) || items.size > 0),
    empty: define('boolean', ['any'], (items: Value) => items instanceof NodeSet && items.size === 0),
    min: extreme(Math.min),
    max: extreme(Math.max),
    avg: aggregate((numbers) => sum(numbers) / numbers.length),
  }),
);

function valuesInOrder(items: Value): string[] {
  if (!(items instanceof NodeSet)) return [toText(items)];
  if (items.parts.length !== 1) return inResultOrder(items).map(({ segment, node }) => stringValueOf(segment, node));
  const [part] = items.parts;
  return Array.from(part.inOrder(), (node) => stringValueOf(part.segment, node));
}

/** XPath counts characters, and JavaScript UTF-16 units. */
const charactersOf = (text: string): string | string[] => (SURROGATE.test(text) ? [...text] : text);

const wordsOf = (text: string): string[] => text.split(WHITE_SPACE).filter((word) => word !== '');

function substring(text: string, start: number, length?: number): string {
  const first = Math.max(1, Math.round(start));
  const end = length === undefined ? Number.POSITIVE_INFINITY : Math.round(start) + Math.round(length);
  if (!(first < end)) return '';
  const part = charactersOf(text).slice(first - 1, end - 1);
  return typeof part === 'string' ? part : part.join('');
}

function translate(text: string, from: string, to: string): string {
  const sources = [...from];
  const targets = [...to];
  let translated = '';
  for (const character of text) {
    const index = sources.indexOf(character);
    translated += index < 0 ? character : (targets[index] ?? '');
  }
  return translated;
}

function isInLanguage(focus: Focus | undefined, language: string): boolean {
  if (!focus) return false;
  const { segment } = focus;
  for (let owner = Math.floor(focus.node); owner >= 0; owner = parentOf(segment, owner)) {
    for (let node = owner + 1, end = segment.nodes.firstChild(owner); node < end; node++) {
      if (XML_LANG.passes(segment, node))
        return `${stringValueOf(segment, node)}-`.toLowerCase().startsWith(`${language}-`.toLowerCase());
    }
  }
  return false;
}

function elementsById(documents: NodeSet, ids: Value): NodeSet {
  const found: NodeRef[] = [];
  for (const id of new Set(valuesInOrder(ids).flatMap(wordsOf))) {
    for (const part of documents.parts) {
      const { segment } = part;
      const inScope = Int32Array.from(part.inOrder());
      const attributes = segment.manifest.idNames
        .flatMap((name) => Object.values(segment.withValue(Kind.Attribute, name, id)))
        .reduce(mergeAscending, new Int32Array(0));
      let lastDocument = -1;
      for (const node of attributes) {
        const document = segment.documentNodes.starts[segment.documentOf(node)];
        if (document === lastDocument || inScope[lowerBound(inScope, document)] !== document) continue;
        if (!(segment.nodes.tag(node) & IS_ID) || stringValueOf(segment, node) !== id) continue;
        found.push({ segment, node: parentOf(segment, node) });
        lastDocument = document;
      }
    }
  }
  return NodeSet.of(found);
}
