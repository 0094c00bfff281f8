// The function library: https://www.w3.org/TR/xpath-10/#corelib, and additions from later versions.

import { mergeAscending } from '../../nodes/joins/runs.ts';
import { qualifiedName } from '../../nodes/names.ts';
import { IS_ID, Kind } from '../../nodes/node-table.ts';
import { XML_NAMESPACE } from '../../xml/namespaces.ts';
import type { Focus } from '../joins/steps.ts';
import { type NodeRef, nameOf, parentOf, stringValueOf } from '../values/data-model.ts';
import { includes, NodeSet } from '../values/node-set.ts';
import { NodeTest } from '../values/node-test.ts';
import { inResultOrder } from '../values/order.ts';
import { toNumber, toText, type Value, type ValueType } from '../xpath1/values.ts';
import { matches, replace } from './regex.ts';
import { changeCase, joinText, lengthOf, normaliseSpace, substring, translate, wordsOf } from './strings.ts';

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
const XML_LANG = new NodeTest(Kind.Attribute, XML_NAMESPACE, 'lang');

const nameFunction = (part: (name: ReturnType<typeof nameOf>) => string): FunctionDefinition =>
  define(
    'string',
    ['node-set'],
    ({ first }: NodeSet) => (first ? part(nameOf(first.segment, first.node)) : ''),
    OF_CONTEXT,
  );
const sum = (set: NodeSet): number =>
  set.knownSum ?? valuesInOrder(set).reduce((total, value) => total + toNumber(value), 0);
const extreme = (which: 'least' | 'greatest'): FunctionDefinition =>
  define('number', ['node-set'], ({ summary, size }: NodeSet) =>
    summary.hasNaN(size) ? Number.NaN : summary.extreme(which, size),
  );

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
    concat: define('string', ['string', 'string'], (...texts: string[]) => joinText(texts), { variadic: true }),
    'starts-with': define('boolean', ['string', 'string'], (text: string, part: string) => text.startsWith(part)),
    contains: define('boolean', ['string', 'string'], (text: string, part: string) => text.includes(part)),
    'substring-before': define('string', ['string', 'string'], (text: string, part: string) =>
      text.slice(0, Math.max(0, text.indexOf(part))),
    ),
    'substring-after': define('string', ['string', 'string'], (text: string, part: string) =>
      text.includes(part) ? text.slice(text.indexOf(part) + part.length) : '',
    ),
    substring: define('string', ['string', 'number', 'number'], substring, { required: 2 }),
    'string-length': define('number', ['string'], lengthOf, OF_CONTEXT),
    'normalize-space': define('string', ['string'], normaliseSpace, OF_CONTEXT),
    translate: define('string', ['string', 'string', 'string'], translate),

    boolean: define('boolean', ['boolean'], (truth: boolean) => truth),
    not: define('boolean', ['boolean'], (truth: boolean) => !truth),
    true: define('boolean', [], () => true),
    false: define('boolean', [], () => false),
    lang: define('boolean', ['string'], isInLanguage, { implicit: 'focus' }),

    number: define('number', ['number'], (number: number) => number, OF_CONTEXT),
    sum: define('number', ['node-set'], sum),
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
    'lower-case': define('string', ['string'], (text: string) => changeCase(text, 'toLowerCase')),
    'upper-case': define('string', ['string'], (text: string) => changeCase(text, 'toUpperCase')),
    'string-join': define(
      'string',
      ['any', 'string'],
      (items: Value, separator = '') => joinText(valuesInOrder(items), separator),
      { required: 1 },
    ),
    exists: define('boolean', ['any'], (items: Value) => !(items instanceof NodeSet) || items.size > 0),
    empty: define('boolean', ['any'], (items: Value) => items instanceof NodeSet && items.size === 0),
    min: extreme('least'),
    max: extreme('greatest'),
    avg: define('number', ['node-set'], (set: NodeSet) => sum(set) / set.size),
  }),
);

function valuesInOrder(items: Value): string[] {
  if (!(items instanceof NodeSet)) return [toText(items)];
  if (items.parts.length !== 1) return inResultOrder(items).map(({ segment, node }) => stringValueOf(segment, node));
  const [part] = items.parts;
  return Array.from(part.inOrder(), (node) => stringValueOf(part.segment, node));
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
  const wanted = new Set<string>();
  for (const value of valuesInOrder(ids)) for (const word of wordsOf(value)) wanted.add(word);
  for (const id of wanted) {
    for (const part of documents.parts) {
      const { segment } = part;
      const inScope = part.inOrder();
      const attributes = segment.manifest.idNames
        .flatMap((name) => Object.values(segment.withValue(Kind.Attribute, name, id)))
        .reduce(mergeAscending, new Int32Array(0));
      let lastDocument = -1;
      for (const node of attributes) {
        const document = segment.documentNodes.starts[segment.documentOf(node)];
        if (document === lastDocument || !includes(inScope, document)) continue;
        if (!(segment.nodes.tag(node) & IS_ID) || stringValueOf(segment, node) !== id) continue;
        found.push({ segment, node: parentOf(segment, node) });
        lastDocument = document;
      }
    }
  }
  return NodeSet.of(found);
}
