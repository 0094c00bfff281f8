// Copies a stored element to the output as spans of its document's text.
//
// Most markup is stored just as the serializer would write it. Each tag and text is checked, mostly by its length, and
// neighbours that pass are copied as one span. Only one that differs is written from its node: other quotes or
// references, CDATA sections, line ends, spaces in tags, `<a></a>`, namespace declarations, and whatever a DTD adds.

import { spend } from '../../../budget/task-budget.ts';
import { FORM_BITS, Form, IMPLIED, KIND_BITS, Kind } from '../../../nodes/node-table.ts';
import type { Segment } from '../../../segment/segment.ts';
import { type ByteRange, hasBytesAt, TEXT_PAGE_BYTES } from '../../../segment/text/text.ts';
import { AMPERSAND, byteClass, LINE_FEED, QUOTE, SPACE } from '../../../xml/characters.ts';
import type { NamespaceBinding, NodeSink } from '../../construction/node-sink.ts';
import { attributesOf, declarationsOf } from '../../trees/children.ts';
import type { OutputBuffer } from '../output-buffer.ts';
import type { NameMarkup, NameMarkups } from './name-markup.ts';

const TAB = 0x09;
const DELETE = 0x7f;
/** The first bytes of U+0080 to U+009F, and of U+2028, which are written as references. */
const [CONTROL_LEAD, SEPARATOR_LEAD] = [0xc2, 0xe2];

const mayDiffer = (byte: number): boolean =>
  byte < SPACE || [DELETE, CONTROL_LEAD, SEPARATOR_LEAD].includes(byte) || '&<>'.includes(String.fromCharCode(byte));
const MAY_DIFFER_IN_ATTRIBUTE = byteClass(mayDiffer);
const MAY_DIFFER_IN_TEXT = byteClass((byte) => mayDiffer(byte) && byte !== TAB && byte !== LINE_FEED);
const OWN_REFERENCES = ['&amp;', '&lt;', '&gt;'].map((reference) => Buffer.from(reference));

interface TagSink extends NodeSink {
  closeStartTag(): void;
}

export class SpanCopier {
  private readonly sink: TagSink;
  private readonly output: OutputBuffer;
  private readonly names: NameMarkups;
  private readonly range: ByteRange = { bytes: Buffer.alloc(0), from: 0, to: 0 };
  /** The text that has passed the check and is not yet written. */
  private spanFrom = 0;
  private spanTo = 0;
  // For each open element: its last node, where its markup ends, and its name's markup unless the sink has started it.
  private readonly lastNodes: number[] = [];
  private readonly markupEnds: number[] = [];
  private readonly openNames: (NameMarkup | undefined)[] = [];

  constructor(sink: TagSink, output: OutputBuffer, names: NameMarkups) {
    this.sink = sink;
    this.output = output;
    this.names = names;
  }

  /** `declarations` take the place of those in the start tag of `top`. */
  copy(segment: Segment, top: number, declarations: readonly NamespaceBinding[]): void {
    const { nodes } = segment;
    const { lastNodes } = this;
    let node = this.copyStartTag(segment, top, declarations);
    while (lastNodes.length > 0) {
      if (node > lastNodes[lastNodes.length - 1]) this.copyEndTag(segment);
      else if (nodes.kind(node) === Kind.Element) node = this.copyStartTag(segment, node, undefined);
      else this.copyLeaf(segment, node++);
    }
    this.writeSpan(segment);
  }

  copyText(segment: Segment, node: number): void {
    this.copyLeaf(segment, node);
    this.writeSpan(segment);
  }

  /** Gives the first node after the tag. */
  private copyStartTag(
    segment: Segment,
    element: number,
    declarations: readonly NamespaceBinding[] | undefined,
  ): number {
    const { nodes } = segment;
    const name = segment.names.names[nodes.name(element)];
    const markup = this.names.of(name);
    const [last, from, to] = [nodes.end(element), nodes.from(element), nodes.to(element)];
    let isExact = !declarations?.length && !nodes.isImplied(element);
    let at = from + markup.tagStart.length;
    let node = element + 1;
    for (; node <= last && nodes.isInTag(node); node++) {
      isExact &&= this.isExactAttribute(segment, node, at);
      at = nodes.to(node);
    }
    spend(node - element);
    const isEmpty = node > last;
    // Only `/>` or `>` fits in so little room.
    isExact &&= isEmpty ? to === at + '/>'.length : nodes.from(node) === at + '>'.length;
    if (isExact) this.take(segment, from, isEmpty ? to : at + '>'.length);
    else {
      this.writeSpan(segment);
      this.sink.startElement(name, declarations ?? declarationsOf(segment, element), attributesOf(segment, element));
      if (isEmpty) this.sink.endElement();
      else this.sink.closeStartTag();
    }
    if (isEmpty) return node;
    this.lastNodes.push(last);
    this.markupEnds.push(to);
    this.openNames.push(isExact ? markup : undefined);
    return node;
  }

  /** Whether the text from `at` is one space and then `name="value"`. */
  private isExactAttribute({ nodes, names, text }: Segment, node: number, at: number): boolean {
    const tag = nodes.tag(node);
    if ((tag & KIND_BITS) !== Kind.Attribute || !isReadFromText(tag) || nodes.from(node) !== at + 1) return false;
    const { range } = this;
    text.locate(at, nodes.to(node), range);
    const { bytes, from, to } = range;
    const valueFrom = from + 1 + this.names.of(names.names[nodes.name(node)]).attributeStart.length;
    return (
      bytes[from] === SPACE &&
      bytes[valueFrom - 1] === QUOTE &&
      isEscapedAlike(bytes, valueFrom, to - 1, MAY_DIFFER_IN_ATTRIBUTE)
    );
  }

  private copyEndTag(segment: Segment): void {
    this.lastNodes.pop();
    const to = this.markupEnds.pop() as number;
    const markup = this.openNames.pop();
    if (markup && this.spanTo > this.spanFrom && this.spanTo + markup.endTag.length === to) {
      this.spanTo = to;
      return;
    }
    this.writeSpan(segment);
    if (markup) this.output.writeSnippet(markup.endTag);
    else this.sink.endElement();
  }

  private copyLeaf(segment: Segment, node: number): void {
    const { nodes } = segment;
    const { range, sink } = this;
    const tag = nodes.tag(node);
    const kind = tag & KIND_BITS;
    spend(1);
    if (kind === Kind.Text && isReadFromText(tag)) {
      const [from, to] = [nodes.from(node), nodes.to(node)];
      segment.text.locate(from, to, range);
      if (isEscapedAlike(range.bytes, range.from, range.to, MAY_DIFFER_IN_TEXT)) {
        this.take(segment, from, to);
        return;
      }
    }
    this.writeSpan(segment);
    const value = segment.values.string(node);
    if (kind === Kind.Text) sink.text(value);
    else if (kind === Kind.Comment) sink.comment(value);
    else sink.instruction(segment.names.names[nodes.name(node)].localName, value);
  }

  private take(segment: Segment, from: number, to: number): void {
    if (from !== this.spanTo || this.spanTo - this.spanFrom > TEXT_PAGE_BYTES) {
      this.writeSpan(segment);
      this.spanFrom = from;
    }
    this.spanTo = to;
  }

  /** A page of the text at a time, since `locate` would copy a stretch that crosses pages. */
  private writeSpan({ text }: Segment): void {
    const { range, spanTo } = this;
    for (let from = this.spanFrom; from < spanTo; ) {
      const to = Math.min(spanTo, from - (from % TEXT_PAGE_BYTES) + TEXT_PAGE_BYTES);
      text.locate(from, to, range);
      this.output.writeBytes(range.bytes, range.from, range.to);
      from = to;
    }
    this.spanFrom = spanTo;
  }
}

const isReadFromText = (tag: number): boolean => (tag & IMPLIED) === 0 && (tag & FORM_BITS) !== Form.Stored;

/** Whether reading these bytes and escaping the result would give them back. */
function isEscapedAlike(bytes: Buffer, from: number, to: number, suspects: Uint8Array): boolean {
  for (let at = from; at < to; at++) {
    while (at + 4 < to && !hasSuspectInFour(bytes, at, suspects)) at += 4;
    if (suspects[bytes[at]] === 1 && !isWrittenAsItIs(bytes, at)) return false;
  }
  return true;
}

const hasSuspectInFour = (bytes: Buffer, at: number, suspects: Uint8Array): boolean =>
  (suspects[bytes[at]] | suspects[bytes[at + 1]] | suspects[bytes[at + 2]] | suspects[bytes[at + 3]]) === 1;

function isWrittenAsItIs(bytes: Buffer, at: number): boolean {
  const byte = bytes[at];
  if (byte === AMPERSAND) return OWN_REFERENCES.some((reference) => hasBytesAt(bytes, at, reference));
  if (byte === CONTROL_LEAD) return bytes[at + 1] >= 0xa0;
  return byte === SEPARATOR_LEAD && (bytes[at + 1] !== 0x80 || bytes[at + 2] !== 0xa8);
}
