import { spend } from '../../budget/task-budget.ts';
import { firstIndex } from '../../nodes/binary-search.ts';
import {
  except,
  inDocumentOrder,
  intersect,
  type LevelRuns,
  LevelRunsBuilder,
  sizeOf,
  union,
} from '../../nodes/joins/runs.ts';
import type { Segment } from '../../segment/segment.ts';
import { type Item, LazySequence, NodeItem, reserveItems, type Sequence, sequenceOf } from '../items/sequence.ts';
import { ANY_NODE, type ItemType } from '../items/sequence-types.ts';
import { compareNodes } from './addresses.ts';
import { isNamespaceNode, type NodeRef, stringValueOf } from './data-model.ts';
import { type Slice, slicesOf } from './slices.ts';
import { ValueSummary } from './value-summary.ts';

/** A longer slice of a node-set is a node-set again, so that steps from it are joins. */
const MAX_LISTED_SLICE = 32;

/** Ascending nodes. Joins leave them in runs by level, and walks in one plain array. */
export type SortedNodeIds = Int32Array | number[];

/** The nodes of a node-set that lie in one segment. */
export class SegmentNodes {
  readonly segment: Segment;
  private runs: LevelRuns | undefined;
  private readonly nodes: SortedNodeIds | undefined;

  private constructor(segment: Segment, runs: LevelRuns | undefined, nodes: SortedNodeIds | undefined) {
    this.segment = segment;
    this.runs = runs;
    this.nodes = nodes;
  }

  static ofRuns(segment: Segment, runs: LevelRuns): SegmentNodes {
    return new SegmentNodes(segment, runs, undefined);
  }

  /** `nodes` ascend. */
  static ofNodes(segment: Segment, nodes: SortedNodeIds): SegmentNodes {
    return new SegmentNodes(segment, undefined, nodes);
  }

  get size(): number {
    return this.nodes ? this.nodes.length : sizeOf(this.runs ?? []);
  }

  get sequences(): SortedNodeIds[] {
    return this.nodes ? [this.nodes] : (this.runs ?? []).map((run) => run.starts);
  }

  get first(): number {
    return this.nodes ? this.nodes[0] : Math.min(...(this.runs ?? []).map((run) => run.starts[0]));
  }

  inOrder(): SortedNodeIds {
    return this.nodes ?? inDocumentOrder(this.runs ?? []);
  }

  /** Undefined if it holds namespace nodes, which have no region. */
  asRuns(): LevelRuns | undefined {
    if (this.runs || !this.nodes || (Array.isArray(this.nodes) && this.nodes.some(isNamespaceNode))) return this.runs;
    this.runs = levelRunsOf(this.segment, this.nodes);
    return this.runs;
  }

  union(other: SegmentNodes): SegmentNodes {
    const [left, right] = this.runs || other.runs ? [this.asRuns(), other.asRuns()] : [];
    if (left && right) return SegmentNodes.ofRuns(this.segment, union(left, right));
    return SegmentNodes.ofNodes(this.segment, sortedDistinct([...this.inOrder(), ...other.inOrder()]));
  }

  /** Those that `other` has too, or those that it lacks. */
  keeping(other: SegmentNodes, isShared: boolean): SegmentNodes {
    const [left, right] = [this.asRuns(), other.asRuns()];
    if (left && right) return SegmentNodes.ofRuns(this.segment, (isShared ? intersect : except)(left, right));
    const others = other.inOrder();
    return SegmentNodes.ofNodes(
      this.segment,
      [...this.inOrder()].filter((node) => includes(others, node) === isShared),
    );
  }
}

/** Stored nodes, as a sequence in document order. */
export class NodeSet extends LazySequence {
  private readonly ownParts: SegmentNodes[];
  private values: ValueSummary | undefined;
  private comparisons = 0;
  private ordered: Slice[] | undefined;

  constructor(parts: SegmentNodes[]) {
    super();
    this.ownParts = parts.some((part) => part.size === 0) ? parts.filter((part) => part.size > 0) : parts;
  }

  /** `refs` are in any order. */
  static of(refs: NodeRef[]): NodeSet {
    const bySegment = new Map<Segment, number[]>();
    for (const { segment, node } of refs) if (!bySegment.get(segment)?.push(node)) bySegment.set(segment, [node]);
    return new NodeSet([...bySegment].map(([segment, nodes]) => SegmentNodes.ofNodes(segment, sortedDistinct(nodes))));
  }

  /** For nodes that are known to be stored. */
  static ofItems(items: readonly NodeItem[]): NodeSet {
    return NodeSet.of(items as NodeRef[]);
  }

  get itemType(): ItemType {
    return ANY_NODE;
  }

  override get isAtomic(): boolean {
    return false;
  }

  get slices(): Slice[] {
    this.ordered ??= slicesOf(this.parts.map((part) => ({ segment: part.segment, nodes: part.inOrder() })));
    return this.ordered;
  }

  at(index: number): NodeItem {
    const first = index === 0 && !this.ordered ? this.first : undefined;
    if (first) return new NodeItem(first.segment, first.node);
    const { slices } = this;
    const { segment, nodes, from, offset } =
      slices[firstIndex(0, slices.length, (at) => slices[at].offset > index) - 1];
    return new NodeItem(segment, nodes[from + index - offset]);
  }

  some(visit: (item: Item) => boolean): boolean {
    for (const { segment, nodes, from, to } of this.slices) {
      for (let index = from; index < to; index++) {
        spend(1);
        if (visit(new NodeItem(segment, nodes[index]))) return true;
      }
    }
    return false;
  }

  override slice(from: number, to: number): Sequence {
    if (to - from === 1) return this.at(from);
    reserveItems(to - from);
    const nodes = Array.from({ length: to - from }, (_, offset) => this.at(from + offset));
    return to - from > MAX_LISTED_SLICE ? NodeSet.ofItems(nodes) : sequenceOf(nodes);
  }

  /** None is empty, and no two are of one segment. */
  get parts(): SegmentNodes[] {
    return this.ownParts;
  }

  get size(): number {
    let size = 0;
    for (const part of this.parts) size += part.size;
    return size;
  }

  get first(): NodeRef | undefined {
    let first: NodeRef | undefined;
    for (const { segment, first: node } of this.parts) {
      const ref = { segment, node };
      if (!first || compareNodes(ref, first) < 0) first = ref;
    }
    return first;
  }

  /** Tries the nodes' string values in no particular order. */
  someValue(holds: (value: string) => boolean): boolean {
    for (const { segment, sequences } of this.parts) {
      for (const nodes of sequences) for (const node of nodes) if (holds(stringValueOf(segment, node))) return true;
    }
    return false;
  }

  /** Each call stands for one comparison. A set that is compared again is probably compared with every node. */
  get isWorthSummarising(): boolean {
    return ++this.comparisons > 2;
  }

  /** Its first `size` values are this set's, in no particular order. */
  get summary(): ValueSummary {
    if (!this.values) {
      const values = new ValueSummary();
      this.someValue((value) => {
        values.add(value);
        return false;
      });
      this.values = values;
    }
    return this.values;
  }

  /** Whether other sets use the same summary, so that making it costs this one little. */
  get hasSharedSummary(): boolean {
    return false;
  }

  /** The sum of its values, if that is known without adding them up. */
  get knownSum(): number | undefined {
    return undefined;
  }

  /** The size of a union, at a cost that follows the smaller set. */
  sizeWith(other: NodeSet): number {
    if (other.size > this.size) return other.sizeWith(this);
    let size = this.size;
    for (const { segment, sequences } of other.parts) {
      const own = this.parts.find((part) => part.segment === segment)?.sequences ?? [];
      for (const nodes of sequences) {
        spend(nodes.length);
        for (const node of nodes) if (!own.some((sorted) => includes(sorted, node))) size++;
      }
    }
    return size;
  }

  union(other: NodeSet): NodeSet {
    const parts = new Map(this.parts.map((part) => [part.segment, part]));
    for (const part of other.parts) parts.set(part.segment, parts.get(part.segment)?.union(part) ?? part);
    return new NodeSet([...parts.values()]);
  }

  /** The intersection, or else the difference. */
  keeping(other: NodeSet, isShared: boolean): NodeSet {
    const others = new Map(other.parts.map((part) => [part.segment, part]));
    return new NodeSet(
      this.parts.flatMap((part) => {
        const same = others.get(part.segment);
        return same ? part.keeping(same, isShared) : isShared ? [] : part;
      }),
    );
  }
}

export const includes = (sorted: SortedNodeIds, node: number): boolean =>
  sorted[firstIndex(0, sorted.length, (index) => sorted[index] >= node)] === node;

export function uriOf({ segment, node }: NodeRef): string {
  return segment.documents.at(segment.documentOf(node)).uri;
}

export function levelRunsOf({ nodes }: Segment, ascending: SortedNodeIds): LevelRuns {
  spend(ascending.length);
  const builder = new LevelRunsBuilder();
  for (const node of ascending) builder.add(nodes.level(node), node, nodes.end(node));
  return builder.finish();
}

/** Sorts in place, unless the nodes already ascend. */
export function sortedDistinct(nodes: number[]): number[] {
  spend(nodes.length);
  if (nodes.every((node, index) => index === 0 || nodes[index - 1] < node)) return nodes;
  return nodes.sort((a, b) => a - b).filter((node, index) => index === 0 || nodes[index - 1] !== node);
}
