// A way is an XPath so plain that a write can make the nodes that it selects: steps down to named children, and perhaps
// an attribute at the end. A step may ask for attributes with given values, and then for a position:
//
//   s:address/s:city      datafield[@tag = '245']/subfield[@code = 'a']      author[1]/@id      .
//
// The gateway must know which fields have one, to build the input types. It never loads the XPath parser, and a draft's
// thousands of XPaths are not parsed until they are used, so this small grammar has a reader of its own.

import type { Field, Model, Origin } from './model.ts';

export interface NamePattern {
  prefix: string;
  localName: string;
  /** Null for any. */
  namespace: string | null;
}

export interface Step extends NamePattern {
  /** `either` is for a field that is found by its name: an element, or else an attribute. */
  kind: 'element' | 'attribute' | 'either';
  attributes: (NamePattern & { value: string })[];
  position: number | undefined;
  /** It follows `//`, which only the way of a `@from` may have. */
  isAtAnyDepth: boolean;
}

const MAX_STEPS = 32;
const BUILT_IN_PREFIXES: [string, string][] = [
  ['xml', 'http://www.w3.org/XML/1998/namespace'],
  ['xsi', 'http://www.w3.org/2001/XMLSchema-instance'],
];

// The model has been checked, so a name is any run of characters that have no other meaning in an XPath.
const PART = String.raw`[A-Za-z_\u{80}-\u{10ffff}][\w.\-\u{80}-\u{10ffff}]*`;
const NAME = String.raw`(?:(${PART}|\*):|Q\{([^{}]*)\})?(${PART})`;
const token = (pattern: string): RegExp => new RegExp(String.raw`\s*${pattern}\s*`, 'uy');
const SLASHES = token('(//?)');
const SELF = token(String.raw`\.(?![.\d])`);
const TEXT = token(String.raw`text\(\s*\)`);
const NAMED_STEP = token(String.raw`(?:child\s*::|(@|attribute\s*::))?\s*${NAME}`);
const ATTRIBUTE_TEST = token(String.raw`\[\s*@${NAME}(?:\s*=|\s+eq)\s*('[^']*'|"[^"]*")\s*\]`);
const POSITION = token(String.raw`\[\s*([1-9]\d{0,5})\s*\]`);

function readSteps({ namespaces }: Model, xpath: string, isOrigin: boolean): Step[] | undefined {
  const uris = new Map([...BUILT_IN_PREFIXES, ...namespaces]);
  let at = 0;
  const take = (pattern: RegExp): string[] | undefined => {
    pattern.lastIndex = at;
    const match = pattern.exec(xpath);
    if (match) at = pattern.lastIndex;
    return match?.slice(1);
  };
  const nameOf = ([prefix = '', uri, localName]: (string | undefined)[], isAttribute: boolean): NamePattern => {
    const namespace = prefix === '' && isAttribute ? '' : (uris.get(prefix) ?? (prefix === '' ? '' : null));
    return { prefix: prefix === '*' ? '' : prefix, localName: localName as string, namespace: uri ?? namespace };
  };
  const steps: Step[] = [];
  let slashes = isOrigin ? take(SLASHES) : undefined;
  do {
    const isAtAnyDepth = slashes?.[0] === '//';
    if ((isAtAnyDepth && !isOrigin) || steps.length === MAX_STEPS || steps.at(-1)?.kind === 'attribute')
      return undefined;
    if (!isAtAnyDepth && take(SELF)) continue;
    if (!isOrigin && take(TEXT)) break;
    const [axis, ...name] = take(NAMED_STEP) ?? [];
    if (name.length === 0) return undefined;
    const attributes: Step['attributes'] = [];
    for (let test = take(ATTRIBUTE_TEST); test; test = take(ATTRIBUTE_TEST))
      attributes.push({ ...nameOf(test, true), value: test[3].slice(1, -1) });
    const position = take(POSITION)?.map(Number)[0];
    if (axis && (attributes.length > 0 || position)) return undefined;
    steps.push({
      ...nameOf(name, Boolean(axis)),
      kind: axis ? 'attribute' : 'element',
      attributes,
      position,
      isAtAnyDepth,
    });
    // biome-ignore lint/suspicious/noAssignInExpressions: `continue` must reach it too
  } while ((slashes = take(SLASHES)));
  return at === xpath.length ? steps : undefined;
}

/** Whether any number of elements can be made at this step. */
const isRepeatable = (step: Step | undefined): boolean => step?.kind === 'element' && step.position === undefined;

function readField(model: Model, { name, kind, isList, link, xpath }: Field): Step[] | undefined {
  if (link) return undefined;
  if (!xpath) {
    const any = { prefix: '', namespace: null, attributes: [], position: undefined, isAtAnyDepth: false };
    return [{ ...any, localName: name, kind: kind === 'object' ? 'element' : 'either' }];
  }
  const steps = readSteps(model, xpath.text, false);
  const endsInText = /text\(\s*\)\s*$/.test(xpath.text);
  if (kind === 'object' && (endsInText || steps?.at(-1)?.kind === 'attribute')) return undefined;
  return isList && !isRepeatable(steps?.at(-1)) ? undefined : steps;
}

const known = new WeakMap<Field, Step[] | undefined>();

/** Undefined if the field cannot be written. It is empty for a field that is its object's own content. */
export function wayOf(model: Model, field: Field): Step[] | undefined {
  if (!known.has(field)) known.set(field, readField(model, field));
  return known.get(field);
}

/** The way from a document to the objects of a `@from`. Undefined if none can be made there. */
export function wayOfOrigin(model: Model, { xpath }: Origin): Step[] | undefined {
  const steps = readSteps(model, xpath.text, true);
  return isRepeatable(steps?.at(-1)) ? steps : undefined;
}

/** Whether each object at the end of an origin's way is a whole document. */
export const leadsToRoot = (way: Step[]): boolean => way.length === 1 && !way[0].isAtAnyDepth;
