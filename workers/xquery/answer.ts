// Evaluates a query once, and makes from its result just the parts of an XQueryResult that were selected.

import { ByteBudget } from '../budget/byte-budget.ts';
import { Describer, type NodeInfo } from '../collection/describe.ts';
import { readAhead } from '../collection/read/node-fields.ts';
import type { Snapshot } from '../collection/snapshot.ts';
import type { SnapshotCache } from '../collection/snapshot-cache.ts';
import type { EncodedJson } from '../protocol/encoded-json.ts';
import { BYTES_PER_NODE, type LookAhead } from '../protocol/plain-fields.ts';
import { stringValue } from '../query/items/atomise.ts';
import { describeItem } from '../query/items/matching.ts';
import {
  countOf,
  FunctionItem,
  type Item,
  itemAt,
  NodeItem,
  type Sequence,
  someItem,
} from '../query/items/sequence.ts';
import type { PlanStep } from '../query/plan/plan-report.ts';
import { Serializer } from '../query/serialize/serializer.ts';
import { isStored } from '../query/trees/tree.ts';
import { withQueryErrors } from '../query/xquery.ts';
import type { Segment } from '../segment/segment.ts';
import { jsonTextOf, jsonTextOfItem } from './json-text.ts';
import { collectString, encodedIfLong } from './reply-text.ts';
import type { BoundQuery } from './run.ts';

export interface ItemsWanted {
  skip: number;
  count: number;
  string: boolean;
  json: boolean;
  /** Set if `node` is selected. */
  node?: LookAhead;
}

export interface Selection {
  totalCount: boolean;
  json: boolean;
  serialized: boolean;
  plan: boolean;
  hints: boolean;
  /** One for each `items` field. */
  pages: ItemsWanted[];
}

export interface ItemInfo {
  type: string;
  string?: string;
  /** As JSON text. */
  json?: string;
  stored?: { collection: string; node: NodeInfo };
}

export interface Answer {
  /** It is the whole count if `totalCount` was selected. Otherwise it is enough to tell whether a page is the last. */
  count: number;
  /** As JSON text, which crosses to the main thread much faster than objects do. */
  json?: string | EncodedJson;
  serialized?: string | EncodedJson;
  plan?: PlanStep[];
  hints?: string[];
  pages: ItemInfo[][];
  /** Roughly what all this adds to the reply. */
  bytes: number;
}

export function answer(bound: BoundQuery, selection: Selection, maxBytes: number, cache: SnapshotCache): Answer {
  const budget = new ByteBudget(maxBytes);
  const isOnlySerialized = selection.serialized && !selection.json && selection.pages.length === 0;
  const parts = isOnlySerialized
    ? serializeDirectly(bound, budget)
    : withQueryErrors(() => describeResult(bound, selection, budget, cache));
  const plan = selection.plan ? bound.query.plan.steps() : undefined;
  for (const { step } of plan ?? []) budget.spend(step.length);
  const hints = selection.hints ? bound.hints().map((hint) => budget.text(hint)) : undefined;
  return { ...parts, plan, hints, bytes: budget.spent };
}

type Parts = Omit<Answer, 'plan' | 'hints' | 'bytes'>;

/** Constructed nodes are written straight out, and no tree is built. */
function serializeDirectly({ query }: BoundQuery, budget: ByteBudget): Parts {
  let count = 0;
  const serialized = collectString(budget, (write) => {
    count = query.serialize(write);
  });
  return { count, serialized, pages: [] };
}

function describeResult(bound: BoundQuery, selection: Selection, budget: ByteBudget, cache: SnapshotCache): Parts {
  const { totalCount, json, serialized, pages } = selection;
  const needsAll = totalCount || json || serialized || pages.length === 0;
  // One item past the last page shows whether another page follows.
  const wanted = needsAll ? undefined : Math.max(...pages.map(({ skip, count }) => skip + count)) + 1;
  const result = bound.query.evaluate(wanted);
  const items = new ItemDescriber(bound, budget, cache);
  return {
    count: countOf(result),
    json: json ? encodedIfLong(jsonTextOf(result, budget)) : undefined,
    serialized: serialized ? serialize(result, bound, budget) : undefined,
    pages: pages.map((page) => items.page(result, page)),
  };
}

function serialize(result: Sequence, { output }: BoundQuery, budget: ByteBudget): string | EncodedJson {
  return collectString(budget, (write) => {
    const serializer = new Serializer(output, write);
    someItem(result, (item) => {
      serializer.add(item);
      return false;
    });
    serializer.finish();
  });
}

class ItemDescriber {
  private readonly bound: BoundQuery;
  private readonly budget: ByteBudget;
  private readonly cache: SnapshotCache;
  private readonly bySnapshot = new Map<Snapshot, Describer>();
  private readonly bySegment = new Map<Segment, Describer>();

  constructor(bound: BoundQuery, budget: ByteBudget, cache: SnapshotCache) {
    this.bound = bound;
    this.budget = budget;
    this.cache = cache;
  }

  page(result: Sequence, wanted: ItemsWanted): ItemInfo[] {
    const length = Math.max(0, Math.min(wanted.count, countOf(result) - wanted.skip));
    const items = Array.from({ length }, (_, index) => this.item(itemAt(result, wanted.skip + index) as Item, wanted));
    const nodes = items.flatMap(({ stored }) => stored?.node ?? []);
    if (wanted.node) readAhead(this.cache, nodes, wanted.node);
    return items;
  }

  private item(item: Item, wanted: ItemsWanted): ItemInfo {
    const { budget } = this;
    const info: ItemInfo = { type: budget.text(describeItem(item)) };
    if (wanted.string && !(item instanceof FunctionItem)) info.string = budget.text(stringValue(item));
    if (wanted.json) info.json = jsonTextOfItem(item, budget);
    if (wanted.node && item instanceof NodeItem && isStored(item.segment)) {
      budget.spend(BYTES_PER_NODE);
      const describer = this.describerOf(item.segment);
      const node = describer.node({ segment: item.segment, node: item.node });
      info.stored = { collection: describer.snapshot.state.collection, node };
    }
    return info;
  }

  private describerOf(segment: Segment): Describer {
    const known = this.bySegment.get(segment);
    if (known) return known;
    const snapshot = this.bound.store.snapshotWith(segment);
    const describer = this.bySnapshot.get(snapshot) ?? new Describer(snapshot);
    this.bySnapshot.set(snapshot, describer);
    this.bySegment.set(segment, describer);
    return describer;
  }
}
