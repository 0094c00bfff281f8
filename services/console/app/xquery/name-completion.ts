// Offers the names that the collection has at the end of a half-typed path, also one that starts from a variable.

import type { Completion } from '@codemirror/autocomplete';
import { formatNumber } from '../format.ts';
import { candidates, follow } from '../xpath/completion.ts';
import { descendantsOf, isAttribute, localName, type PathNode } from '../xpath/path-tree.ts';
import type { Token } from './tokens.ts';

const OPENING = new Set('([{');
const CLOSING = new Set(')]}');

/** The tokens as those of an XPath. Whatever is no part of a path becomes a comma, after which a new path starts. */
function asXPath(tokens: Token[]): string[] {
  const texts: string[] = [];
  for (let index = 0; index < tokens.length; index++) {
    const { kind, text } = tokens[index];
    const end =
      /^(?:fn:)?(?:collection|doc)$/.test(text) && kind === 'variableName.function' ? endOf(tokens, index + 2) : -1;
    if (tokens[end]?.text === ')') {
      texts.push('/', '.');
      index = end;
    } else if (kind === 'name' && texts.at(-1) === '@') texts[texts.length - 1] += text;
    else if (kind === 'string') texts.push('""');
    else if (kind === 'operator') texts.push(text === '!' ? '/' : text === '*' ? ',' : text);
    else texts.push(kind === 'name' || kind === 'variableName' || kind === 'number' ? text : ',');
  }
  return texts;
}

/** The index of the token after the expression that starts at `from`. */
function endOf(tokens: Token[], from: number): number {
  let depth = 0;
  for (let index = from; index < tokens.length; index++) {
    const { kind, text } = tokens[index];
    if (depth === 0 && kind === 'keyword') return index;
    if (kind !== 'operator') continue;
    if (depth === 0 && (CLOSING.has(text) || text === ',' || text === ';')) return index;
    depth += Number(OPENING.has(text)) - Number(CLOSING.has(text));
  }
  return tokens.length;
}

/** The paths that each variable can hold, from its last `for`, `let` or declaration. */
function variablesIn(tokens: Token[], root: PathNode): Map<string, PathNode[]> {
  const variables = new Map<string, PathNode[]>();
  let named: string | undefined;
  for (const [index, { kind, text }] of tokens.entries()) {
    // In `for $item at $position in`, it is the first variable that holds the nodes.
    if (kind === 'variableName' && tokens[index - 1]?.text !== 'at') named = text;
    if (!named || !((kind === 'keyword' && text === 'in') || (kind === 'operator' && text === ':='))) continue;
    const value = asXPath(tokens.slice(index + 1, endOf(tokens, index + 1)));
    variables.set(named, follow(value, root, [root], variables).nodes);
  }
  return variables;
}

/** Unlike XPath 1.0 here, XQuery takes no prefix from the documents, so a name must use the query's own. */
function spell(node: PathNode, namespaces: Map<string, string>): string {
  const local = localName(node.qualified);
  const [, uri, prefix] = /^@?(?:Q\{([^}]*)\}|([^:]*):)?/.exec(node.qualified) as (string | undefined)[];
  const unprefixed = isAttribute(node) ? '' : (namespaces.get('') ?? '');
  if (prefix) return `${prefix === 'xml' || namespaces.has(prefix) ? prefix : '*'}:${local}`;
  if ((uri ?? '') === unprefixed) return local;
  const [bound = '*'] = [...namespaces].find(([other, namespace]) => other !== '' && namespace === uri) ?? [];
  return `${bound}:${local}`;
}

/** `tokens` end where the name starts, before any `@`. `namespaces` are those that the query can use, by prefix. */
export function nameCompletions(tokens: Token[], root: PathNode, namespaces: Map<string, string>): Completion[] {
  const code = tokens.filter(({ kind }) => kind !== 'comment');
  const place = follow(asXPath(code), root, [root], variablesIn(code, root));
  // Where the path cannot be followed, as from a function's parameter, any name may be meant.
  const nodes = place.nodes.length > 0 ? candidates(place) : descendantsOf(root);
  const counts = new Map<string, number>();
  for (const node of nodes) {
    const label = `${isAttribute(node) ? '@' : ''}${spell(node, namespaces)}`;
    counts.set(label, (counts.get(label) ?? 0) + node.count);
  }
  return [...counts].map(([label, count]) => ({
    label,
    detail: formatNumber(count),
    boost: label.startsWith('@') ? 1 : 2,
  }));
}

/** The path from the document node to an element, as an XQuery with these namespaces must write it. */
export function pathInXQuery(node: PathNode, namespaces: Map<string, string>): string {
  return node.parent ? `${pathInXQuery(node.parent, namespaces)}/${spell(node, namespaces)}` : '';
}
