// Sums up a set of nodes in the plain fields that MongoDB keeps beside a block's binary data.

import { type Name, nameKey, qualifiedName } from '../../nodes/names.ts';
import { KIND_BITS, Kind, type NodeTable, PAGE_MASK } from '../../nodes/node-table.ts';
import { writeOrdinal } from '../../nodes/oetid.ts';

/** Without a cap, each page of a document with thousands of names would list them all, and outweigh its own data. */
const MAX_NAMES = 100;
const MAX_NAME_LENGTH = 200;

/** A node's labels. `start` and `end` are its region, and only an element has an OETID. */
export type NodeLabel = { uri: string; oetid: string | null; level: number; start: number; end: number };

export type NodeSummary = {
  names: string[];
  /** The number of distinct names. It is more than `names` has if that was cut short. */
  nameCount: number;
  levels: number[];
  count: number;
  /** The first and last element in document order. If there is no element, the first and last node of any kind. */
  first: NodeLabel | null;
  last: NodeLabel | null;
};

/** How a node is named for people: an element by its name, and any other kind much as XPath would select it. */
export function displayName(kind: Kind, name: Name): string {
  switch (kind) {
    case Kind.Element:
      return qualifiedName(name);
    case Kind.Attribute:
      return `@${qualifiedName(name)}`;
    case Kind.Namespace:
      return name.localName ? `xmlns:${name.localName}` : 'xmlns';
    case Kind.Document:
      return '/';
    case Kind.Text:
      return 'text()';
    case Kind.Comment:
      return 'comment()';
    case Kind.Instruction:
      return `processing-instruction(${name.localName})`;
  }
}

/** The lowest and the highest of the positions added so far. */
class Extent {
  first = Number.POSITIVE_INFINITY;
  last = -1;

  add(first: number, last: number): void {
    if (first < this.first) this.first = first;
    if (last > this.last) this.last = last;
  }
}

/**
 * Call `add` or `addRange` for the nodes of one block and then `finish`, which also makes it ready for the next block.
 */
export class NodeSummariser {
  private readonly nodes: NodeTable;
  private readonly names: Name[];
  private readonly uriOf: (node: number) => string;
  /**
   * Indexed by `nameKey`, and by level + 1. They are tested for every node of an upload, where a Set would be too slow.
   */
  private readonly hasName: Uint8Array;
  private hasLevel = new Uint8Array(16);
  private nameKeys: number[] = [];
  private count = 0;
  private elements = new Extent();
  private otherNodes = new Extent();
  /** Blocks share their outer ancestors, whose pages would otherwise be read again for each label. */
  private readonly knownOetids = new Map<number, string>();

  constructor(nodes: NodeTable, names: Name[], uriOf: (node: number) => string) {
    this.nodes = nodes;
    this.names = names;
    this.uriOf = uriOf;
    this.hasName = new Uint8Array(nameKey(0, names.length));
  }

  /** Adds one node, or `count` nodes of one kind, name and level that lie between the positions `first` and `last`. */
  add(kind: Kind, name: number, level: number, first: number, last = first, count = 1): void {
    this.note(nameKey(kind, name), level);
    this.count += count;
    (kind === Kind.Element ? this.elements : this.otherNodes).add(first, last);
  }

  /** Adds the nodes at the positions from `from` up to `to`. It is several times as fast as calling `add` for each. */
  addRange(from: number, to: number): void {
    for (let node = from; node < to; ) {
      const { tag, name, level } = this.nodes.pageOf(node);
      const pageStart = node - (node & PAGE_MASK);
      let [first, last] = [node - pageStart, Math.min(tag.length, to - pageStart) - 1];
      for (let slot = first; slot <= last; slot++) {
        const key = nameKey(tag[slot] & KIND_BITS, name[slot]);
        if (this.hasName[key] !== 1 || this.hasLevel[level[slot] + 1] !== 1) this.note(key, level[slot]);
      }
      node = pageStart + last + 1;
      this.count += last + 1 - first;
      // These are used only if the block has no element, and then all its nodes are of other kinds.
      this.otherNodes.add(pageStart + first, pageStart + last);
      while (first <= last && (tag[first] & KIND_BITS) !== Kind.Element) first++;
      while (first <= last && (tag[last] & KIND_BITS) !== Kind.Element) last--;
      if (first <= last) this.elements.add(pageStart + first, pageStart + last);
    }
  }

  finish(maxNames = MAX_NAMES): NodeSummary {
    const { nameKeys, count } = this;
    const levels = Array.from(this.hasLevel).flatMap((isPresent, index) => (isPresent ? index - 1 : []));
    const { first, last } = this.elements.last >= 0 ? this.elements : this.otherNodes;
    for (const key of nameKeys) this.hasName[key] = 0;
    this.nameKeys = [];
    this.hasLevel.fill(0);
    this.count = 0;
    this.elements = new Extent();
    this.otherNodes = new Extent();
    // Names in different namespaces may be written alike.
    const names = new Set(nameKeys.slice(0, maxNames).map((key) => this.nameOf((key & KIND_BITS) as Kind, key >>> 3)));
    return {
      names: [...names],
      nameCount: names.size + Math.max(0, nameKeys.length - maxNames),
      levels,
      count,
      first: count > 0 ? this.labelOf(first) : null,
      last: count > 0 ? this.labelOf(last) : null,
    };
  }

  nameOf(kind: Kind, name: number): string {
    const written = displayName(kind, this.names[name]);
    // The cut may fall inside a surrogate pair.
    return written.length > MAX_NAME_LENGTH ? written.slice(0, MAX_NAME_LENGTH).toWellFormed() : written;
  }

  private note(key: number, level: number): void {
    if (this.hasName[key] === 0) this.nameKeys.push(key);
    this.hasName[key] = 1;
    if (level + 1 >= this.hasLevel.length) {
      const larger = new Uint8Array(2 * (level + 1));
      larger.set(this.hasLevel);
      this.hasLevel = larger;
    }
    this.hasLevel[level + 1] = 1;
  }

  private labelOf(node: number): NodeLabel {
    const { nodes } = this;
    const oetid = nodes.kind(node) === Kind.Element ? this.oetidOf(node) : null;
    return { uri: this.uriOf(node), oetid, level: nodes.level(node), start: node, end: nodes.end(node) };
  }

  private oetidOf(element: number): string {
    const { nodes, knownOetids } = this;
    const unknown: { node: number; ordinals: string }[] = [];
    let node = element;
    for (; !knownOetids.has(node) && nodes.kind(node) === Kind.Element; node = nodes.parent(node))
      unknown.push({ node, ordinals: writeOrdinal(nodes.sord(node)) + writeOrdinal(nodes.ssord(node)) });
    let oetid = knownOetids.get(node) ?? '';
    for (const step of unknown.reverse()) {
      oetid += step.ordinals;
      knownOetids.set(step.node, oetid);
    }
    return oetid;
  }
}
