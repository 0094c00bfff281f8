import { type NameTable, qualifiedName } from '../../nodes/names.ts';
import { Kind, type NodeTable } from '../../nodes/node-table.ts';
import { ancestorElements } from '../../nodes/relatives.ts';
import type { NodeValues } from './node-values.ts';
import type { Tokeniser } from './tokeniser.ts';

/** Passes text nodes to a tokeniser. A start or end tag ends the current word, unless its element is an inline one. */
export class TextFeeder {
  private readonly nodes: NodeTable;
  private readonly values: NodeValues;
  private readonly tokeniser: Tokeniser;
  private readonly isInline: boolean[];
  /** The region end of each open element that is not inline. Passing one means that its end tag has been passed. */
  private readonly openEnds: number[] = [];

  constructor(
    nodes: NodeTable,
    values: NodeValues,
    { names }: NameTable,
    inlineElements: string[],
    tokeniser: Tokeniser,
  ) {
    const inline = new Set(inlineElements);
    this.nodes = nodes;
    this.values = values;
    this.tokeniser = tokeniser;
    this.isInline = names.map((name) => inline.has(name.localName) || inline.has(qualifiedName(name)));
  }

  /** Call this first if feeding starts in the middle of a document, at `node`. */
  enterAncestorsOf(node: number): void {
    const { nodes } = this;
    for (const ancestor of ancestorElements(nodes, nodes.parent(node))) {
      if (!this.isInline[nodes.name(ancestor)]) this.openEnds.push(nodes.end(ancestor));
    }
  }

  /** Call this for each node, in document order. */
  feed(node: number): void {
    const { nodes, tokeniser, openEnds } = this;
    while (openEnds.length > 0 && openEnds[openEnds.length - 1] < node) {
      openEnds.pop();
      tokeniser.endWord();
    }
    const kind = nodes.kind(node);
    if (kind === Kind.Text) {
      const { bytes, from, to } = this.values.bytes(node);
      tokeniser.feed(bytes, from, to);
    } else if (kind === Kind.Element && !this.isInline[nodes.name(node)]) {
      tokeniser.endWord();
      openEnds.push(nodes.end(node));
    } else if (kind === Kind.Document) tokeniser.end();
  }
}
