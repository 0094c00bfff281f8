// xylem:search(), which gives the hits of the `search` field inside a query. The store does the matching and ranking.

import { spend } from '../../budget/task-budget.ts';
import { XylemError } from '../../protocol/errors.ts';
import type { Boost, SearchOptions } from '../../protocol/search-options.ts';
import { fail } from '../errors.ts';
import { ArrayItem } from '../items/array.ts';
import type { Atomic } from '../items/atomic.ts';
import { stringOf } from '../items/canonical.ts';
import { type MapEntry, MapItem } from '../items/map.ts';
import { coerce, describeItem } from '../items/matching.ts';
import {
  countOf,
  EMPTY,
  type Item,
  isAtomic,
  itemAt,
  itemsOf,
  LazySequence,
  NodeItem,
  reserveItems,
  type Sequence,
} from '../items/sequence.ts';
import { atomicType, type ItemType } from '../items/sequence-types.ts';
import type { Ranked, SearchResult } from '../trees/document-store.ts';
import { NodeSet } from '../trees/node-set.ts';
import { isStored } from '../trees/tree.ts';
import { type CallContext, defineWithContext, type FunctionDefinition } from './definition.ts';
import { OptionMap } from './option-map.ts';
import { excerpt } from './strings.ts';

const OPTIONS = ['snippet', 'language', 'match', 'boosts', 'typos'];
/** How many hits are put in order at first, and by what factor that grows when a query reads past them. */
const FIRST_ORDERED = 16;
const GROWTH = 8;
/** In units of the task's budget: a snippet reads and tokenises about 40 words. */
const WORK_PER_SNIPPET = 200;

function search({ store }: CallContext, nodes: Sequence, text: Sequence, options?: MapItem): Sequence | undefined {
  const units = unitsOf(nodes, text);
  const words = itemAt(
    coerce(text, atomicType('string', '?'), () => 'argument 2 of xylem:search()'),
    0,
  );
  const given = readOptions(options);
  const hasSnippets = given.item('snippet', atomicType('boolean')) !== false;
  if (words === undefined || !isAtomic(words)) return undefined;
  try {
    return new Hits(store.search(units, stringOf(words), matchingOf(given), boostsOf(options)), hasSnippets);
  } catch (error) {
    // The text often comes from a search box, so a query must be able to catch this.
    if (error instanceof XylemError && ['BAD_USER_INPUT', 'INVALID_XPATH'].includes(error.code))
      fail('FORG0001', error.message);
    throw error;
  }
}

function unitsOf(nodes: Sequence, text: Sequence): NodeSet {
  if (nodes instanceof NodeSet) return nodes;
  const items = itemsOf(nodes);
  for (const item of items) {
    if (!(item instanceof NodeItem)) {
      const expected = 'expected the nodes to search as argument 1 of xylem:search()';
      fail('XPTY0004', `${expected}, found ${describeItem(item)}${adviceOnValue(item, text)}`);
    }
    if (!isStored(item.segment)) {
      const advice = 'search the stored nodes that it was made from, or test it with contains() or matches()';
      fail('XPTY0004', `xylem:search() needs stored nodes, found one that the query constructed; ${advice}`);
    }
  }
  return NodeSet.ofItems(items as readonly NodeItem[]);
}

/** BaseX's ft:search takes a database's name first, and MarkLogic's search:search the text. */
function adviceOnValue(value: Item, text: Sequence): string {
  if (!isAtomic(value)) return '';
  if (countOf(text) > 0 && itemAt(text, 0) instanceof NodeItem) return '; the nodes come first, and then the text';
  return `; write a path such as //p, or collection("${excerpt(stringOf(value))}") to search a collection`;
}

/** An option that is not known is refused, since ignoring one such as `stemming` would silently lose hits. */
function readOptions(options: MapItem | undefined): OptionMap {
  for (const [key] of options?.entries() ?? []) {
    if (!OPTIONS.includes(stringOf(key)))
      fail('FORG0001', `xylem:search() has no option '${excerpt(stringOf(key))}'; it takes ${OPTIONS.join(', ')}`);
  }
  return new OptionMap(options);
}

function matchingOf(options: OptionMap): SearchOptions {
  const text = (name: string): string | undefined => {
    const value = options.item(name, atomicType('string', '?'));
    return value === undefined ? undefined : stringOf(value as Atomic);
  };
  const match = text('match')?.toUpperCase() ?? 'ALL';
  if (match !== 'ALL' && match !== 'ANY')
    return fail('FORG0001', `expected ALL or ANY as the option match, found '${excerpt(match)}'`);
  const typos = options.item('typos', atomicType('double', '?'));
  return { language: text('language'), match, typos: Number(stringOf((typos ?? 0) as Atomic)) };
}

/** They are given as one map from XPaths to weights, or as the `search` field takes them: maps with `xpath` and `weight`. */
function boostsOf(options: MapItem | undefined): Boost[] {
  const given = options?.get('boosts');
  const maps = (given === undefined ? [] : itemsOf(given)).flatMap((item) =>
    item instanceof ArrayItem ? item.members.flatMap((member) => itemsOf(member)) : item,
  );
  const single = (value: Sequence | undefined, type: 'string' | 'double', what: string): string =>
    stringOf(
      itemAt(
        coerce(value ?? EMPTY, atomicType(type), () => `a boost's ${what}`),
        0,
      ) as Atomic,
    );
  return maps.flatMap((map) => {
    if (!(map instanceof MapItem))
      return fail('XPTY0004', `expected maps as the option boosts, found ${describeItem(map)}`);
    if (map.get('xpath') === undefined || map.get('weight') === undefined)
      return [...map.entries()].map(([xpath, weight]) => ({
        xpath: stringOf(xpath),
        weight: Number(single(weight, 'double', 'weight')),
      }));
    return {
      xpath: single(map.get('xpath'), 'string', 'xpath'),
      weight: Number(single(map.get('weight'), 'double', 'weight')),
    };
  });
}

/** Best first. Hits are put in order and made into maps only as far as the query reads. */
class Hits extends LazySequence {
  private readonly result: SearchResult;
  private readonly hasSnippets: boolean;
  private ordered: Ranked[] = [];

  constructor(result: SearchResult, hasSnippets: boolean) {
    super();
    this.result = result;
    this.hasSnippets = hasSnippets;
  }

  get size(): number {
    return this.result.totalCount;
  }

  get itemType(): ItemType {
    return { kind: 'map' };
  }

  at(index: number): MapItem {
    if (index >= this.ordered.length) {
      const count = Math.min(this.size, Math.max(FIRST_ORDERED, index * GROWTH));
      reserveItems(count);
      this.ordered = this.result.best(count);
    }
    const hit = this.ordered[index];
    const entries: MapEntry[] = [
      ['node', new NodeItem(hit.segment, hit.node)],
      ['score', hit.score],
    ];
    if (this.hasSnippets) entries.push(['snippet', new Snippet(this.result, hit)]);
    return MapItem.of(entries);
  }

  some(visit: (item: Item) => boolean): boolean {
    for (let index = 0; index < this.size; index++) if (visit(this.at(index))) return true;
    return false;
  }
}

/** A sequence of one array, which is made only if the query reads it. */
class Snippet extends LazySequence {
  private readonly result: SearchResult;
  private readonly hit: Ranked;
  private parts: ArrayItem | undefined;

  constructor(result: SearchResult, hit: Ranked) {
    super();
    this.result = result;
    this.hit = hit;
  }

  get size(): number {
    return 1;
  }

  get itemType(): ItemType {
    return { kind: 'array' };
  }

  at(): ArrayItem {
    if (this.parts) return this.parts;
    spend(WORK_PER_SNIPPET);
    this.parts = new ArrayItem(this.result.snippetOf(this.hit).map((part) => MapItem.of(Object.entries(part))));
    return this.parts;
  }

  some(visit: (item: Item) => boolean): boolean {
    return visit(this.at());
  }
}

export const SEARCH_FUNCTIONS: FunctionDefinition[] = [
  // As item()*, the nodes arrive as a node-set and not one by one, and swapped arguments get this far to be explained.
  defineWithContext('xylem:search($nodes as item()*, $text as item()*, $options as map(*)) as map(*)*', search, {
    minArity: 2,
  }),
];
