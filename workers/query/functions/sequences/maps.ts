// https://www.w3.org/TR/xpath-functions-31/#map-functions

import { spend } from '../../../budget/task-budget.ts';
import { fail } from '../../errors.ts';
import { ArrayItem } from '../../items/array.ts';
import type { Atomic } from '../../items/atomic.ts';
import { stringValue } from '../../items/atomise.ts';
import { mapKey } from '../../items/keys.ts';
import { type MapEntry, MapItem } from '../../items/map.ts';
import { coerce } from '../../items/matching.ts';
import { appendItems, type FunctionItem, type Item, itemAt, type Sequence } from '../../items/sequence.ts';
import { atomicType } from '../../items/sequence-types.ts';
import { define, type FunctionDefinition } from '../definition.ts';
import { excerpt } from '../strings.ts';
import { visitNested } from './nested.ts';

/** Makes one entry of two or more that have the same key. */
type Resolve = (entries: readonly MapEntry[]) => MapEntry;

const useFirst: Resolve = ([first]) => first;
const DUPLICATES = new Map<string, Resolve>([
  ['reject', ([[key]]) => fail('FOJS0003', `more than one of the maps has the key '${excerpt(stringValue(key))}'`)],
  ['use-first', useFirst],
  ['use-last', (entries) => entries[entries.length - 1]],
  ['use-any', useFirst],
  [
    'combine',
    (entries) => {
      const items: Item[] = [];
      for (const [, value] of entries) appendItems(items, value);
      return [entries[0][0], items];
    },
  ],
]);

/** Below this size, copying a map costs little, and keeps the entries in the order in which they were given. */
const LEAST_SIZE_TO_EXTEND = 64;

function resolverOf(options: MapItem | undefined): Resolve {
  const given = options?.get('duplicates');
  if (given === undefined) return useFirst;
  const name = stringValue(
    itemAt(
      coerce(given, atomicType('string'), () => "the option 'duplicates'"),
      0,
    ) ?? '',
  );
  return (
    DUPLICATES.get(name) ??
    fail('FOJS0005', `expected one of ${[...DUPLICATES.keys()].join(', ')} as 'duplicates', found '${excerpt(name)}'`)
  );
}

function mergeByCopying(maps: readonly MapItem[], resolve: Resolve): MapItem {
  const byKey = new Map<ReturnType<typeof mapKey>, MapEntry[]>();
  for (const map of maps) {
    for (const entry of map.entries()) {
      spend(2);
      const key = mapKey(entry[0]);
      if (!byKey.get(key)?.push(entry)) byKey.set(key, [entry]);
    }
  }
  return MapItem.of(Array.from(byKey.values(), (entries) => (entries.length === 1 ? entries[0] : resolve(entries))));
}

function merge(maps: readonly MapItem[], options?: MapItem): MapItem {
  const resolve = resolverOf(options);
  if (maps.length === 1) return maps[0];
  const [first, second] = maps;
  if (maps.length !== 2 || Math.abs(first.size - second.size) < LEAST_SIZE_TO_EXTEND)
    return mergeByCopying(maps, resolve);
  // A fold that merges one entry at a time into a growing map would otherwise take quadratic time.
  const isFirstLarger = first.size > second.size;
  let merged = isFirstLarger ? first : second;
  for (const entry of (isFirstLarger ? second : first).entries()) {
    const other = merged.entry(entry[0]);
    merged = merged.put(...(other ? resolve(isFirstLarger ? [other, entry] : [entry, other]) : entry));
  }
  return merged;
}

function find(input: Sequence, key: Atomic): ArrayItem {
  const found: Sequence[] = [];
  visitNested(input, (item) => {
    if (!(item instanceof MapItem)) return item instanceof ArrayItem ? item.members : undefined;
    const value = item.get(key);
    if (value !== undefined) found.push(value);
    return item.entries().map(([, inner]) => inner);
  });
  return new ArrayItem(found);
}

function forEach(map: MapItem, action: FunctionItem): Sequence {
  const results: Item[] = [];
  for (const [key, value] of map.entries()) {
    spend(1);
    appendItems(results, action.call([key, value]));
  }
  return results;
}

export const MAP_FUNCTIONS: FunctionDefinition[] = [
  define('map:merge($maps as map(*)*, $options as map(*)) as map(*)', merge, { minArity: 1 }),
  define('map:size($map as map(*)) as xs:integer', (map: MapItem) => BigInt(map.size)),
  define('map:keys($map as map(*)) as xs:anyAtomicType*', (map: MapItem) => map.entries().map(([key]) => key)),
  define(
    'map:contains($map as map(*), $key as xs:anyAtomicType) as xs:boolean',
    (map: MapItem, key: Atomic) => map.entry(key) !== undefined,
  ),
  define('map:get($map as map(*), $key as xs:anyAtomicType) as item()*', (map: MapItem, key: Atomic) => map.get(key)),
  define('map:find($input as item()*, $key as xs:anyAtomicType) as array(*)', find),
  define(
    'map:put($map as map(*), $key as xs:anyAtomicType, $value as item()*) as map(*)',
    (map: MapItem, key: Atomic, value: Sequence) => map.put(key, value),
  ),
  define('map:entry($key as xs:anyAtomicType, $value as item()*) as map(*)', (key: Atomic, value: Sequence) =>
    MapItem.of([[key, value]]),
  ),
  define('map:remove($map as map(*), $keys as xs:anyAtomicType*) as map(*)', (map: MapItem, keys: readonly Atomic[]) =>
    keys.reduce((rest: MapItem, key) => rest.remove(key), map),
  ),
  define('map:for-each($map as map(*), $action as function(xs:anyAtomicType, item()*) as item()*) as item()*', forEach),
];
