// Collects the violations that a validation finds. Their paths, lines and columns are computed only at the end.

import { Kind } from '../../nodes/node-table.ts';
import type { Place, Violation } from '../../protocol/errors.ts';
import type { ByteRange } from '../../segment/text/text.ts';
import { CARRIAGE_RETURN, LINE_FEED } from '../../xml/characters.ts';
import type { XmlVersion } from '../../xml/xml-version.ts';
import type { Tree, TreeReader } from '../tree.ts';

export const MAX_VIOLATIONS = 100;
/** After reading this many siblings, give a path step a `[1]` that it may not need, instead of searching further. */
const MAX_SIBLINGS_READ = 200;
const BYTES_AT_A_TIME = 1 << 16;
const BYTE_ORDER_MARK = Buffer.from('\ufeff');
/** The two line ends that XML 1.1 adds, as their UTF-8 bytes. */
const NEXT_LINE = 0xc285;
const LINE_SEPARATOR = 0xe280a8;

const KIND_TESTS: Partial<Record<Kind, (name: string) => string>> = {
  [Kind.Text]: () => 'text()',
  [Kind.Comment]: () => 'comment()',
  [Kind.Instruction]: (target) => `processing-instruction('${target}')`,
};

interface Finding {
  node: number;
  message: string;
  expected: string[];
  rule?: string;
}

export class Report {
  private readonly reader: TreeReader;
  private readonly findings: Finding[] = [];

  constructor(reader: TreeReader) {
    this.reader = reader;
  }

  get isEmpty(): boolean {
    return this.findings.length === 0;
  }

  get isFull(): boolean {
    return this.findings.length >= MAX_VIOLATIONS;
  }

  add(node: number, message: string, expected: string[] = [], rule?: string): void {
    if (!this.isFull) this.findings.push({ node, message, expected, rule });
  }

  /** The violations in document order, with their paths, lines and columns. */
  violations(documentNode: number, version: XmlVersion): Violation[] {
    if (this.isEmpty) return [];
    const { tree, nodes } = this.reader;
    const counter = new PlaceCounter(tree, documentNode, version);
    return this.findings
      .toSorted((a, b) => nodes.from(a.node) - nodes.from(b.node))
      .map(({ node, message, expected, rule }) => ({
        message,
        path: this.pathOf(node),
        ...counter.advanceTo(nodes.from(node)),
        expected,
        ...(rule !== undefined && { rule }),
      }));
  }

  /** The violations without lines and columns, which would take a pass over all the text before them. */
  unplacedViolations(): Violation[] {
    return this.findings
      .toSorted((a, b) => a.node - b.node)
      .map(({ node, message, expected }) => ({ message, path: this.pathOf(node), expected }));
  }

  pathOf(node: number): string {
    const { nodes } = this.reader;
    let path = '';
    for (let step = node; nodes.kind(step) !== Kind.Document; step = nodes.parent(step)) {
      path = `/${this.stepTo(step)}${path}`;
    }
    return path || '/';
  }

  private stepTo(node: number): string {
    const { nodes } = this.reader;
    if (nodes.isInTag(node)) return `@${this.reader.writtenName(node)}`;
    const name = this.reader.writtenName(node);
    const test = KIND_TESTS[nodes.kind(node)]?.(name) ?? name;
    return nodes.ssord(node) > 1 || this.mayHaveLaterNamesake(node) ? `${test}[${nodes.ssord(node)}]` : test;
  }

  private mayHaveLaterNamesake(node: number): boolean {
    const { nodes, names } = this.reader.tree;
    const name = names.expanded[nodes.name(node)];
    let read = 0;
    for (let next = nodes.end(node) + 1, end = nodes.end(nodes.parent(node)); next <= end; next = nodes.end(next) + 1) {
      if (++read > MAX_SIBLINGS_READ) return true;
      if (nodes.kind(next) === nodes.kind(node) && names.expanded[nodes.name(next)] === name) return true;
    }
    return false;
  }
}

/** Converts ascending byte offsets to lines and columns, in one pass over the text. */
class PlaceCounter {
  private readonly tree: Tree;
  private readonly isVersion11: boolean;
  private at: number;
  private line = 1;
  private column = 1;
  /** The last three bytes read, with the latest in the lowest eight bits. */
  private recent = 0;

  constructor(tree: Tree, documentNode: number, version: XmlVersion) {
    const from = tree.nodes.from(documentNode);
    const hasMark = tree.text.copy(from, from + BYTE_ORDER_MARK.length).equals(BYTE_ORDER_MARK);
    this.tree = tree;
    this.isVersion11 = version === '1.1';
    this.at = hasMark ? from + BYTE_ORDER_MARK.length : from;
  }

  advanceTo(offset: number): Place {
    const range: ByteRange = { bytes: BYTE_ORDER_MARK, from: 0, to: 0 };
    while (this.at < offset) {
      const to = Math.min(offset, this.at + BYTES_AT_A_TIME);
      this.tree.text.locate(this.at, to, range);
      for (let index = range.from; index < range.to; index++) this.count(range.bytes[index]);
      this.at = to;
    }
    return { line: this.line, column: this.column };
  }

  private count(byte: number): void {
    const recent = ((this.recent << 8) | byte) & 0xffffff;
    const isNextLine = this.isVersion11 && (recent & 0xffff) === NEXT_LINE;
    if (
      byte === CARRIAGE_RETURN ||
      byte === LINE_FEED ||
      isNextLine ||
      (this.isVersion11 && recent === LINE_SEPARATOR)
    ) {
      const before = isNextLine ? recent >> 16 : this.recent & 0xff;
      const endsPair = before === CARRIAGE_RETURN && (isNextLine || byte === LINE_FEED);
      if (!endsPair) this.line++;
      this.column = 1;
    } else if ((byte & 0xc0) !== 0x80) this.column++;
    this.recent = recent;
  }
}
