// The second argument of fn:serialize: https://www.w3.org/TR/xpath-functions-31/#func-serialize

import { quoted } from '../../datatypes/value.ts';
import { expandedName } from '../../nodes/expanded-names.ts';
import { fail } from '../errors.ts';
import { type Atomic, QName } from '../items/atomic.ts';
import type { AtomicType } from '../items/atomic-types.ts';
import { stringOf } from '../items/canonical.ts';
import { MapItem } from '../items/map.ts';
import { describeItem } from '../items/matching.ts';
import { EMPTY, type Item, itemAt, itemsOf, NodeItem } from '../items/sequence.ts';
import { atomicType, type SequenceType } from '../items/sequence-types.ts';
import { isParameterElement, readParameterElement } from '../serialize/parameter-element.ts';
import {
  type GivenParameters,
  isOneCharacter,
  isParameterName,
  type ParameterName,
  setParameter,
} from '../serialize/parameter-values.ts';
import { OptionMap } from './option-map.ts';

/** Those that are not listed are booleans. */
const TYPES: Partial<Record<ParameterName, AtomicType>> = {
  'doctype-public': 'string',
  'doctype-system': 'string',
  encoding: 'string',
  'html-version': 'decimal',
  'item-separator': 'string',
  'media-type': 'string',
  'normalization-form': 'string',
  version: 'string',
};

const CHARACTER_MAP: SequenceType = {
  item: { kind: 'map', key: 'string', value: atomicType('string') },
  occurrence: '?',
};
const NO_NAMESPACES: ReadonlyMap<string, string> = new Map();

export function readSerializeOptions(options: Item): GivenParameters {
  if (options instanceof MapItem) return readParameterMap(options);
  if (options instanceof NodeItem && isParameterElement(options.segment, options.node))
    return readParameterElement(options.segment, options.node);
  const expected = 'a map or an output:serialization-parameters element';
  fail('XPTY0004', `expected ${expected} as the parameters of fn:serialize, found ${describeItem(options)}`);
}

/** An empty value leaves a parameter at its default, and a key that names no parameter is ignored. */
function readParameterMap(map: MapItem): GivenParameters {
  const options = new OptionMap(map);
  const given: GivenParameters = {};
  for (const [key] of map.entries()) {
    const name = key instanceof QName ? '' : stringOf(key);
    if (name === 'use-character-maps')
      given[name] = readCharacterMap(options.item(name, CHARACTER_MAP) as MapItem | undefined);
    else if (name === 'cdata-section-elements' || name === 'suppress-indentation') {
      const names = itemsOf(options.sequence(name, atomicType('QName', '*')) ?? EMPTY) as readonly QName[];
      given[name] = new Set(names.map(({ namespace, localName }) => expandedName(namespace, localName)));
    } else if (isParameterName(name)) {
      const text = textOfParameter(options, name);
      if (text !== undefined) setParameter(given, name, text, NO_NAMESPACES, 'SEPM0016');
    }
  }
  return given;
}

/** As a prolog would write it. */
function textOfParameter(options: OptionMap, name: ParameterName): string | undefined {
  if (name === 'method' || name === 'json-node-output-method') {
    const method = options.item(name, atomicType('anyAtomicType', '?'));
    if (method instanceof QName) return `Q{${method.namespace}}${method.localName}`;
  }
  const type = name.endsWith('method') ? 'string' : (TYPES[name] ?? 'boolean');
  const value = options.item(name, atomicType(type, '?'));
  return value === undefined ? undefined : stringOf(value as Atomic);
}

function readCharacterMap(map: MapItem | undefined): Map<string, string> {
  const characters = new Map<string, string>();
  for (const [key, value] of map?.entries() ?? []) {
    const character = stringOf(key);
    if (!isOneCharacter(character)) fail('SEPM0016', `expected one character to map, found ${quoted(character)}`);
    characters.set(character, stringOf(itemAt(value, 0) as Atomic));
  }
  return characters;
}
