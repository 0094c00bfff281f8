// Parameters that are given as an output:serialization-parameters element:
// https://www.w3.org/TR/xslt-xquery-serialization-31/#serparams-in-xdm-instance

import { quoted } from '../../datatypes/value.ts';
import { expandedName } from '../../nodes/expanded-names.ts';
import { qualifiedName } from '../../nodes/names.ts';
import { Kind } from '../../nodes/node-table.ts';
import { namespacesAt } from '../../segment/text/markup.ts';
import { XML_NAMESPACE } from '../../xml/namespaces.ts';
import { fail } from '../errors.ts';
import { NAMESPACES } from '../namespaces.ts';
import { attributesOf, childElementsOf } from '../trees/children.ts';
import { kindOf, nameOf } from '../trees/data-model.ts';
import type { DocumentStore } from '../trees/document-store.ts';
import type { Tree } from '../trees/tree.ts';
import { type GivenParameters, isOneCharacter, isParameterName, setParameter } from './parameter-values.ts';

export function isParameterElement(tree: Tree, node: number): boolean {
  if (kindOf(tree, node) !== Kind.Element) return false;
  const { namespace, localName } = nameOf(tree, node);
  return namespace === NAMESPACES.output && localName === 'serialization-parameters';
}

export function readParameterDocument(address: string, store: DocumentStore | undefined): GivenParameters {
  if (!store) fail('XQST0119', 'a parameter document cannot be read here; declare its parameters in the query');
  const { segment, node } =
    store.document(address) ??
    fail('XQST0119', `the parameter document ${quoted(address)} is not stored; a query reads no files or URLs`);
  const [root] = childElementsOf(segment, node);
  if (isParameterElement(segment, root)) return readParameterElement(segment, root);
  fail('XQST0119', `expected output:serialization-parameters as the root of ${quoted(address)}`);
}

export function readParameterElement(tree: Tree, element: number): GivenParameters {
  const given: GivenParameters = {};
  const seen = new Set<string>();
  requireAttributes(tree, element, []);
  for (const child of childElementsOf(tree, element)) {
    const name = nameOf(tree, child);
    const { namespace, localName } = name;
    if (seen.size === seen.add(expandedName(namespace, localName)).size)
      fail('SEPM0019', `the serialization parameter ${qualifiedName(name)} is given twice`);
    if (isExtension(namespace)) continue;
    if (namespace === '') fail('SEPM0017', `expected output:${localName}, found ${localName} in no namespace`);
    if (localName === 'use-character-maps') given[localName] = readCharacterMap(tree, child);
    else if (isParameterName(localName)) {
      const [value] = requireAttributes(tree, child, ['value']);
      const namespaces = namespacesAt(tree, child).set('xml', XML_NAMESPACE);
      if (childElementsOf(tree, child).length > 0) fail('SEPM0017', `expected ${qualifiedName(name)} to be empty`);
      setParameter(given, localName, value, namespaces, 'SEPM0017');
    } else fail('SEPM0017', `${qualifiedName(name)} is not a serialization parameter`);
  }
  return given;
}

/** Other processors keep their own parameters in their own namespaces. */
const isExtension = (namespace: string): boolean => namespace !== '' && namespace !== NAMESPACES.output;

function readCharacterMap(tree: Tree, element: number): Map<string, string> {
  const map = new Map<string, string>();
  requireAttributes(tree, element, []);
  for (const child of childElementsOf(tree, element)) {
    const name = nameOf(tree, child);
    if (isExtension(name.namespace)) continue;
    if (name.namespace === '' || name.localName !== 'character-map')
      fail('SEPM0017', `expected output:character-map, found ${qualifiedName(name)}`);
    const [character, replacement] = requireAttributes(tree, child, ['character', 'map-string']);
    if (!isOneCharacter(character)) fail('SEPM0017', `expected one character to map, found ${quoted(character)}`);
    if (map.has(character)) fail('SEPM0018', `the character ${quoted(character)} is mapped twice`);
    map.set(character, replacement);
  }
  return map;
}

/** The values of the attributes with these names. The element must have them all, and no others but extensions. */
function requireAttributes(tree: Tree, element: number, wanted: string[]): string[] {
  const owner = qualifiedName(nameOf(tree, element));
  const values = new Map<string, string>();
  for (const { name, value } of attributesOf(tree, element)) {
    if (isExtension(name.namespace)) continue;
    if (name.namespace !== '' || !wanted.includes(name.localName))
      fail('SEPM0017', `${owner} cannot have the attribute ${qualifiedName(name)}`);
    values.set(name.localName, value);
  }
  return wanted.map((name) => values.get(name) ?? fail('SEPM0017', `${owner} needs the attribute ${name}`));
}
