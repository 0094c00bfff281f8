// The names that computed constructors take, and what each kind of node may be named.

import { qualifiedName } from '../../nodes/names.ts';
import { isNcName, isQualifiedName } from '../../xml/characters.ts';
import { XML_NAMESPACE } from '../../xml/namespaces.ts';
import { fail } from '../errors.ts';
import { type Atomic, QName, typeOf } from '../items/atomic.ts';
import { describeValue } from '../items/canonical.ts';
import { comparableOf } from '../items/comparison.ts';
import { trimSpace } from '../items/numeric/numbers.ts';

const XMLNS_NAMESPACE = 'http://www.w3.org/2000/xmlns/';

function textOf(value: Atomic, expected: string): string {
  const text = comparableOf(value);
  if (typeof text === 'string' && typeOf(value) !== 'anyURI') return trimSpace(text);
  fail('XPTY0004', `expected ${expected}, found ${describeValue(value)}`);
}

function qualifiedNameOf(value: Atomic, namespaces: ReadonlyMap<string, string>, isElement: boolean): QName {
  if (value instanceof QName) return value;
  const text = textOf(value, 'a string or an xs:QName as the name of a node');
  const [, namespace, local] = /^Q\{([^{}]*)\}(.*)$/s.exec(text) ?? [];
  if (local !== undefined && isNcName(local))
    return new QName('', local, trimSpace(namespace).replace(/[ \t\r\n]+/g, ' '));
  if (!isQualifiedName(text)) fail('XQDY0074', `expected an XML name, found ${describeValue(value)}`);
  const colon = text.indexOf(':');
  if (colon < 0) return new QName('', text, isElement ? (namespaces.get('') ?? '') : '');
  const prefix = text.slice(0, colon);
  const bound = namespaces.get(prefix) || fail('XQDY0074', `the prefix of the name ${text} is not declared`);
  return new QName(prefix, text.slice(colon + 1), bound);
}

const isReserved = (prefix: string, namespace: string): boolean =>
  prefix === 'xmlns' || namespace === XMLNS_NAMESPACE || (prefix === 'xml') !== (namespace === XML_NAMESPACE);

export function elementName(value: Atomic, namespaces: ReadonlyMap<string, string>): QName {
  const name = qualifiedNameOf(value, namespaces, true);
  if (isReserved(name.prefix, name.namespace))
    fail('XQDY0096', `no element can be named ${qualifiedName(name)} in the namespace ${name.namespace}`);
  return name;
}

export function attributeName(value: Atomic, namespaces: ReadonlyMap<string, string>): QName {
  const given = qualifiedNameOf(value, namespaces, false);
  const { localName, namespace } = given;
  // An attribute without a prefix is in no namespace.
  const name =
    given.prefix || !namespace ? given : new QName(namespace === XML_NAMESPACE ? 'xml' : 'ns0', localName, namespace);
  if (isReserved(name.prefix, namespace) || (localName === 'xmlns' && !namespace))
    fail(
      'XQDY0044',
      `no attribute can be named ${qualifiedName(given)}${namespace && ` in the namespace ${namespace}`}`,
    );
  return name;
}

export function instructionTarget(value: Atomic): string {
  const target = textOf(value, 'a string as the target of a processing instruction');
  if (!isNcName(target))
    fail('XQDY0041', `expected a name without a colon as the target, found ${describeValue(value)}`);
  if (target.toLowerCase() === 'xml') fail('XQDY0064', `a processing instruction cannot have the target ${target}`);
  return target;
}

export function namespacePrefix(value: Atomic | undefined, namespace: string): string {
  const prefix = value === undefined ? '' : textOf(value, 'a string as the prefix of a namespace node');
  if (prefix !== '' && !isNcName(prefix))
    fail('XQDY0074', `expected a name without a colon as the prefix, found '${prefix}'`);
  if (namespace === '' || isReserved(prefix, namespace))
    fail('XQDY0101', `the prefix '${prefix}' cannot be bound to the namespace '${namespace}'`);
  return prefix;
}
