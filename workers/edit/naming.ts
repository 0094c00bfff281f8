// Handles namespaces in edits: resolves the names that a client gives, picks prefixes to write them with, and adds the
// declarations that a moved element needs.

import { type Name, qualifiedName } from '../nodes/names.ts';
import { Kind } from '../nodes/node-table.ts';
import type { Segment } from '../segment/segment.ts';
import { declarationMarkup, namespacesAt } from '../segment/text/markup.ts';
import { isQualifiedName } from '../xml/characters.ts';
import { XML_NAMESPACE } from '../xml/namespaces.ts';
import { refusal } from './refusal.ts';

/** Resolves a qualified name. Its prefix is looked up in the request's namespaces (`given`), then at `element`. */
export function resolveName(
  view: Segment,
  element: number,
  text: string,
  kind: Kind,
  given: Map<string, string>,
): Name {
  if (!isQualifiedName(text)) throw refusal(`'${text}' is not allowed as a name`);
  const [prefix, localName] = text.includes(':') ? text.split(':') : ['', text];
  if (prefix === '' && kind === Kind.Attribute) return { prefix, localName, namespace: '' };
  const namespace = prefix === 'xml' ? XML_NAMESPACE : (given.get(prefix) ?? namespacesAt(view, element).get(prefix));
  if (prefix !== '' && !namespace)
    throw refusal(`the prefix ${prefix} is not declared there; bind it in \`namespaces\``);
  return { prefix, localName, namespace: namespace ?? '' };
}

/**
 * How to write a name in the tag of `element`, and the namespace declaration to add there, if one is needed. It never
 * rebinds a prefix that is in scope.
 */
export function spellName(
  view: Segment,
  element: number,
  name: Name,
  kind: Kind,
): { text: string; declaration: string } {
  const { prefix, localName, namespace } = name;
  const scope = namespacesAt(view, element).set('xml', XML_NAMESPACE);
  const means = (candidate: string): string =>
    candidate === '' && kind === Kind.Attribute ? '' : (scope.get(candidate) ?? '');
  const usable = [prefix, ...scope.keys()].find(
    (candidate) => means(candidate) === namespace && (namespace !== '' || candidate === ''),
  );
  if (usable !== undefined) return { text: qualifiedName({ ...name, prefix: usable }), declaration: '' };
  if (namespace === '')
    throw refusal(
      `${localName} cannot be in no namespace where a default namespace is in force; replace the element instead`,
    );
  let fresh = prefix;
  for (let count = 1; fresh === '' || scope.has(fresh); count++) fresh = `${prefix || 'ns'}${count}`;
  return { text: `${fresh}:${localName}`, declaration: ` ${declarationMarkup(fresh, namespace)}` };
}

/** The namespace declarations that `element`, whose text is `markup`, needs to keep its meaning under `parent`. */
export function declarationsForMove(view: Segment, element: number, markup: string, parent: number): string {
  const { nodes, names } = view;
  const inherited = new Map([['', ''], ...namespacesAt(view, nodes.parent(element))]);
  const there = namespacesAt(view, parent);
  const inner = Array.from({ length: nodes.end(element) - element + 1 }, (_, offset) => element + offset);
  for (const node of inner.slice(1, nodes.firstChild(element) - element)) {
    if (nodes.kind(node) === Kind.Namespace) inherited.delete(names.names[nodes.name(node)].localName);
  }
  const used = new Set(
    inner.filter((node) => nodes.kind(node) === Kind.Element).map((node) => names.names[nodes.name(node)].prefix),
  );
  return [...inherited]
    .filter(
      ([prefix, uri]) =>
        (there.get(prefix) ?? '') !== uri && (used.has(prefix) || (prefix !== '' && markup.includes(`${prefix}:`))),
    )
    .map(([prefix, uri]) => ` ${declarationMarkup(prefix, uri)}`)
    .join('');
}
