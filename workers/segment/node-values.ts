import type { NameTable } from '../labels/names.ts';
import { Form, Kind, type NodeTable } from '../labels/node-table.ts';
import { APOSTROPHE, QUOTE } from '../xml/characters.ts';
import { normaliseLineEnds, unescapeAttribute, unescapeText } from '../xml/escapes.ts';
import type { ByteRange, SegmentText } from './text.ts';

/** Reads nodes' values from their markup. */
export class NodeValues {
  private readonly nodes: NodeTable;
  private readonly text: SegmentText;
  private readonly names: NameTable;
  private readonly range: ByteRange = { bytes: Buffer.alloc(0), from: 0, to: 0 };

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

  /** The UTF-8 value of a node that has no children. The result is good until the next call. */
  bytes(node: number): ByteRange {
    const { nodes, range } = this;
    const kind = nodes.kind(node);
    if (nodes.form(node) !== Form.Plain || (kind !== Kind.Text && kind !== Kind.Attribute)) {
      range.bytes = Buffer.from(this.leafString(node));
      range.from = 0;
      range.to = range.bytes.length;
      return range;
    }
    this.text.locate(nodes.from(node), nodes.to(node), range);
    if (kind === Kind.Attribute) {
      while (range.bytes[range.from] !== QUOTE && range.bytes[range.from] !== APOSTROPHE) range.from++;
      range.from++;
      range.to--;
    }
    return range;
  }

  private leafString(node: number): string {
    const { nodes } = this;
    const kind = nodes.kind(node);
    const form = nodes.form(node);
    if (kind === Kind.Namespace) return this.names.names[nodes.name(node)].namespace;
    if (form === Form.Stored) return nodes.storedValue(node);
    const markup = this.text.string(nodes.from(node), nodes.to(node));
    if (kind === Kind.Text) return form === Form.Plain ? markup : unescapeText(markup);
    if (kind === Kind.Attribute) {
      const quoted = markup.slice(markup.indexOf(markup[markup.length - 1]) + 1, -1);
      return form === Form.Plain ? quoted : unescapeAttribute(quoted);
    }
    if (kind === Kind.Comment) return normaliseLineEnds(markup.slice('<!--'.length, -'-->'.length));
    return normaliseLineEnds(markup.slice(0, -'?>'.length).replace(/^[^ \t\n\r]+[ \t\n\r]*/, ''));
  }
}
