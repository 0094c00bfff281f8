import { spend } from '../../budget/task-budget.ts';
import { firstIndex } from '../../nodes/binary-search.ts';
import { inDocumentOrder, type LevelRuns, LevelRunsBuilder, sizeOf, union } from '../../nodes/joins/runs.ts';
import { compareCodePoints } from '../../segment/format/documents.ts';
import type { Segment } from '../../segment/segment.ts';
import { isNamespaceNode, type NodeRef, stringValueOf } from './data-model.ts';
import { ValueSummary } from './value-summary.ts';

/** Ascending nodes. Joins leave them in runs by level, and walks in one plain array. */
export type SortedNodeIds = Int32Array | number[];

/** The nodes of a node-set that lie in one segment. */
export class SegmentNodes {
  readonly segment: Segment;
  private readonly runs: LevelRuns | undefined;
  private readonly nodes: number[] | undefined;

  private constructor(segment: Segment, runs: LevelRuns | undefined, nodes: number[] | undefined) {
    this.segment = segment;
    this.runs = runs;
    this.nodes = nodes;
  }

  static ofRuns(segment: Segment, runs: LevelRuns): SegmentNodes {
    return new SegmentNodes(segment, runs, undefined);
  }

  /** `nodes` ascend. */
  static ofNodes(segment: Segment, nodes: number[]): SegmentNodes {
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
    if (!this.nodes) return this.runs;
    return this.nodes.some(isNamespaceNode) ? undefined : levelRunsOf(this.segment, this.nodes);
  }

  union(other: SegmentNodes): SegmentNodes {
    const [left, right] = this.runs || other.runs ? [this.asRuns(), other.asRuns()] : [];
    if (left && right) return SegmentNodes.ofRuns(this.segment, union(left, right));
    return SegmentNodes.ofNodes(this.segment, sortedDistinct([...this.inOrder(), ...other.inOrder()]));
  }
}

export class NodeSet {
  private readonly ownParts: SegmentNodes[];
  private values: ValueSummary | undefined;
  private comparisons = 0;

  constructor(parts: SegmentNodes[]) {
    this.ownParts = parts.some((part) => part.size === 0) ? parts.filter((part) => part.size > 0) : parts;
  }

  /** `refs` are in any order. */
  static of(refs: NodeRef[]): NodeSet {
    const bySegment = new Map<Segment, number[]>();
    for (const { segment, node } of refs) if (!bySegment.get(segment)?.push(node)) bySegment.set(segment, [node]);
    return new NodeSet([...bySegment].map(([segment, nodes]) => SegmentNodes.ofNodes(segment, sortedDistinct(nodes))));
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
      if (!first || compareCodePoints(uriOf(ref), uriOf(first)) < 0) first = ref;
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
