import type { NameTable } from '../../nodes/names.ts';
import { FORM_BITS, Form, KIND_BITS, Kind, type NodeTable, PAGE_MASK } from '../../nodes/node-table.ts';
import { APOSTROPHE, QUOTE } from '../../xml/characters.ts';
import { normaliseLineEnds, unescapeAttribute, unescapeText } from '../../xml/escapes.ts';
import { type ByteRange, decodeBytes, type SegmentText } from './text.ts';

const EMPTY: ByteRange = { bytes: Buffer.alloc(0), from: 0, to: 0 };

const isInTag = (tag: number): boolean => (tag & KIND_BITS) === Kind.Attribute || (tag & KIND_BITS) === Kind.Namespace;

/** From an attribute's markup to what stands between its quotes. */
function narrowToQuoted(range: ByteRange): void {
  const { bytes } = range;
  let quote = range.from;
  while (bytes[quote] !== QUOTE && bytes[quote] !== APOSTROPHE) quote++;
  range.from = quote + 1;
  range.to--;
}

/** Reads the string values of nodes. Values are not stored on their own, so most are taken from the node's markup. */
export class NodeValues {
  private readonly nodes: NodeTable;
  private readonly text: SegmentText;
  private readonly names: NameTable;
  private readonly range: ByteRange = { bytes: Buffer.alloc(0), from: 0, to: 0 };
  /** Apart from `range`, which a caller may still be reading. */
  private readonly attributeRange: ByteRange = { bytes: Buffer.alloc(0), from: 0, to: 0 };

  constructor(nodes: NodeTable, text: SegmentText, names: NameTable) {
    this.nodes = nodes;
    this.text = text;
    this.names = names;
  }

  /** https://www.w3.org/TR/xpath-10/#dt-string-value */
  string(node: number): string {
    const { nodes } = this;
    if (nodes.kind(node) > Kind.Element) return this.leafString(node);
    let value = '';
    for (let inner = node + 1, end = nodes.end(node); inner <= end; inner++) {
      if (nodes.kind(inner) === Kind.Text) value += this.leafString(inner);
    }
    return value;
  }

  /** The UTF-8 value of a node that has no children. The next call overwrites the result. */
  bytes(node: number): ByteRange {
    const { nodes } = this;
    return this.leafBytes(node, nodes.tag(node), nodes.from(node), nodes.to(node));
  }

  /** Like `bytes`, but also for an element that is empty or has just one text node. Undefined for any other element. */
  simpleBytes(node: number): ByteRange | undefined {
    const page = this.nodes.pageAtHand(node);
    if (!page) return this.simpleBytesAcrossPages(node);
    const { tag, size, up, from, length } = page;
    const slot = node & PAGE_MASK;
    const last = slot + size[slot];
    if (last >= tag.length) return this.simpleBytesAcrossPages(node);
    if ((tag[slot] & KIND_BITS) <= Kind.Element) {
      if (last === slot) return EMPTY;
      if (last - up[last] !== slot) return undefined;
      if (isInTag(tag[last])) return EMPTY;
      const isOnlyChild = last - 1 === slot || (isInTag(tag[last - 1]) && last - 1 - up[last - 1] === slot);
      if (!isOnlyChild || (tag[last] & KIND_BITS) !== Kind.Text) return undefined;
    }
    return this.leafBytes(node + last - slot, tag[last], from[last], from[last] + length[last]);
  }

  private simpleBytesAcrossPages(node: number): ByteRange | undefined {
    const { nodes } = this;
    if (nodes.kind(node) > Kind.Element) return this.bytes(node);
    const child = nodes.firstChild(node);
    const end = nodes.end(node);
    if (child > end) return EMPTY;
    return child === end && nodes.kind(child) === Kind.Text ? this.bytes(child) : undefined;
  }

  private leafBytes(node: number, tag: number, from: number, to: number): ByteRange {
    const { range } = this;
    const kind = tag & KIND_BITS;
    if ((tag & FORM_BITS) !== Form.Plain || (kind !== Kind.Text && kind !== Kind.Attribute)) {
      range.bytes = Buffer.from(this.leafString(node));
      range.from = 0;
      range.to = range.bytes.length;
      return range;
    }
    this.text.locate(from, to, range);
    if (kind === Kind.Attribute) narrowToQuoted(range);
    return range;
  }

  private leafString(node: number): string {
    const { nodes } = this;
    const tag = nodes.tag(node);
    const kind = tag & KIND_BITS;
    const form = tag & FORM_BITS;
    if (kind === Kind.Namespace) return this.names.names[nodes.name(node)].namespace;
    if (form === Form.Stored) return nodes.storedValue(node);
    if (kind === Kind.Attribute) {
      const range = this.attributeRange;
      this.text.locate(nodes.from(node), nodes.to(node), range);
      narrowToQuoted(range);
      const quoted = decodeBytes(range.bytes, range.from, range.to);
      return form === Form.Plain ? quoted : unescapeAttribute(quoted);
    }
    const markup = this.text.string(nodes.from(node), nodes.to(node));
    if (kind === Kind.Text) return form === Form.Plain ? markup : unescapeText(markup);
    if (kind === Kind.Comment) return normaliseLineEnds(markup.slice('<!--'.length, -'-->'.length));
    return normaliseLineEnds(markup.slice(0, -'?>'.length).replace(/^[^ \t\n\r]+[ \t\n\r]*/, ''));
  }
}
