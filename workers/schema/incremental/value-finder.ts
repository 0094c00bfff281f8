// Finds the nodes of an edited document that may have a given value. Each stored document is indexed once. The index
// depends on the text of values and not on the nodes' types, so it stays valid through later edits. It can give false
// matches, so the caller checks each one.
//
// An index is a sorted array of these numbers:   | hash of the key, 22 bits | position, 31 bits |

import { firstIndex } from '../../nodes/binary-search.ts';
import { Kind } from '../../nodes/node-table.ts';
import type { Segment } from '../../segment/segment.ts';
import { ElementLists } from '../check/selection.ts';
import { type Span, TreeReader } from '../tree.ts';
import type { Difference } from './difference.ts';
import { elementsPassing } from './named-elements.ts';
import { cachedFor } from './source-cache.ts';

const POSITIONS = 2 ** 31;
const HASH_SHIFT = 10;

/** The definition of an index: which nodes it covers, and their keys. */
export interface IndexDefinition {
  /** A cache key. Two definitions may have the same id only if they are equivalent. */
  id: string;
  /** If given, only elements that pass one of these name tests are covered, with their attributes. */
  elementTests?: string[];
  covers(reader: TreeReader, node: number): boolean;
  keysOf(text: string): string[];
}

export interface IndexHits {
  count: number;
  nodes(): number[];
}

/** The nodes `first` to `last` of the edited document, whose positions in `index` are lower by `shift`. */
interface IndexedRange {
  first: number;
  last: number;
  shift: number;
  index: Float64Array;
}

export class ValueFinder {
  private readonly difference: Difference;
  private readonly isDtd: boolean;
  private readonly ranges = new Map<string, IndexedRange[]>();
  private unkeptElements: ElementLists | undefined;

  constructor(difference: Difference, isDtd: boolean) {
    this.difference = difference;
    this.isDtd = isDtd;
  }

  /** The nodes at positions `from` to `to` that may have this key, in no particular order. */
  find(indexing: IndexDefinition, key: string, from: number, to: number): IndexHits {
    const base = baseOf(key);
    const hits = this.rangesOf(indexing).flatMap(({ first, last, shift, index }) => {
      if (last < from || first > to) return [];
      const seek = (position: number): number =>
        firstIndex(0, index.length, (at) => index[at] >= base + position - shift);
      const [start, end] = [seek(Math.max(first, from)), seek(Math.min(last, to) + 1)];
      return start < end ? { entries: index.subarray(start, end), shift } : [];
    });
    return {
      count: hits.reduce((sum, { entries }) => sum + entries.length, 0),
      nodes: () => hits.flatMap(({ entries, shift }) => Array.from(entries, (entry) => entry - base + shift)),
    };
  }

  private rangesOf(indexing: IndexDefinition): IndexedRange[] {
    const known = this.ranges.get(indexing.id);
    if (known) return known;
    const { after, kept } = this.difference;
    const last = after.nodes.end(0);
    const ranges: IndexedRange[] = [];
    for (const { after: first, count, source, sourceFirst } of kept) {
      const index = this.storedIndex(indexing, source, source.documentOf(sourceFirst));
      if (index.length > 0) ranges.push({ first, last: first + count - 1, shift: first - sourceFirst, index });
    }
    ranges.push({ first: 0, last, shift: 0, index: this.buildIndex(indexing, after, this.unkeptSpansFor(indexing)) });
    this.ranges.set(indexing.id, ranges);
    return ranges;
  }

  private storedIndex(indexing: IndexDefinition, source: Segment, ordinal: number): Float64Array {
    const { starts, ends } = source.documentNodes;
    return cachedFor(source, `values ${ordinal} ${this.isDtd} ${indexing.id}`, () =>
      this.buildIndex(indexing, source, storedSpansFor(indexing, source, [starts[ordinal], ends[ordinal]])),
    );
  }

  /**
   * The new and opened nodes to index. A new attribute is always on a new or opened element, so it is found through
   * that.
   */
  private unkeptSpansFor({ elementTests }: IndexDefinition): Span[] {
    const { after } = this.difference;
    if (!elementTests) return unkeptSpans(this.difference);
    this.unkeptElements ??= new ElementLists(
      new TreeReader(after, this.isDtd),
      unkeptSpans(this.difference)
        .flatMap(([first, last]) => Array.from({ length: last + 1 - first }, (_, offset) => first + offset))
        .filter((node) => after.nodes.kind(node) === Kind.Element),
    );
    const lists = this.unkeptElements;
    return tagSpans(
      after,
      elementTests.flatMap((test) => Array.from(lists.passing(test, 0, after.nodes.end(0)))),
    );
  }

  private buildIndex({ covers, keysOf }: IndexDefinition, segment: Segment, spans: Span[]): Float64Array {
    const { nodes, values } = segment;
    const reader = new TreeReader(segment, this.isDtd);
    const entries: number[] = [];
    for (const [first, last] of spans) {
      for (let node = first; node <= last; node++) {
        const isElement = nodes.kind(node) === Kind.Element;
        if (!(isElement || nodes.isInTag(node)) || !covers(reader, node)) continue;
        if (isElement && reader.childOfKind(node, Kind.Element) >= 0) continue;
        for (const key of keysOf(values.string(node))) entries.push(baseOf(key) + node);
      }
    }
    return Float64Array.from(entries).sort();
  }
}

/** The stored nodes to index. Named elements come from the posting lists, so the cost depends only on their number. */
function storedSpansFor({ elementTests }: IndexDefinition, source: Segment, [first, last]: Span): Span[] {
  if (!elementTests || elementTests.includes('*')) return [[first, last]];
  return tagSpans(
    source,
    elementTests.flatMap((test) => elementsPassing(source, test, [first, last])),
  );
}

/** One span for each distinct element, covering it and its attributes. */
const tagSpans = ({ nodes }: Segment, elements: number[]): Span[] =>
  [...new Set(elements)].map((element) => [element, nodes.firstChild(element) - 1]);

/** The spans of the new version that are outside kept stretches, which is its new and opened nodes. */
export function unkeptSpans({ after, kept }: Difference): Span[] {
  const starts = [0, ...kept.map((stretch) => stretch.after + stretch.count)];
  return starts.map((first, index) => [first, (kept.at(index)?.after ?? after.manifest.nodeCount) - 1]);
}

function baseOf(key: string): number {
  let hash = 0x811c9dc5 | 0;
  for (let at = 0; at < key.length; at++) hash = Math.imul(hash ^ key.charCodeAt(at), 0x01000193);
  // Mix the bits: keys often differ only in their last character, which in FNV mostly affects the low bits.
  return (Math.imul(hash ^ (hash >>> 15), 0x85ebca6b) >>> HASH_SHIFT) * POSITIONS;
}
