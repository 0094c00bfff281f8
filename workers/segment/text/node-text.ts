import { type Name, qualifiedName } from '../../nodes/names.ts';
import { Kind } from '../../nodes/node-table.ts';
import { ancestorElements } from '../../nodes/relatives.ts';
import { FIRST_TOKENISER, type WordRules } from '../format/word-rules.ts';
import { Gap } from './folding.ts';
import type { SegmentTables } from './segment-tables.ts';
import { Tokeniser, type TokenSink } from './tokeniser.ts';

type Tables = Pick<SegmentTables, 'nodes' | 'values' | 'names'>;

/** The breaks of lines, columns and pages in TEI, HTML and JATS. They separate words as white space does. */
const LINE_BREAKS = new Set(['lb', 'cb', 'pb', 'br', 'break']);

const isListed = (list: string[] | undefined, name: Name): boolean =>
  list !== undefined && list.length > 0 && (list.includes(name.localName) || list.includes(qualifiedName(name)));

/** Whether the node is one of the `ignoredElements`, or lies inside one. */
export function isIgnored({ nodes, names }: Tables, { ignoredElements }: WordRules, node: number): boolean {
  if (!ignoredElements) return false;
  for (let at = node; at >= 0 && nodes.kind(at) !== Kind.Document; at = nodes.parent(at))
    if (nodes.kind(at) === Kind.Element && isListed(ignoredElements, names.names[nodes.name(at)])) return true;
  return false;
}

/** Passes the text of nodes to a tokeniser, and tells it about the tags in between. */
export class TextFeeder {
  readonly tokeniser: Tokeniser;
  private readonly tables: Tables;
  /** By name: the `Gap` bit of its tags, which is 0 for an inline element. */
  private readonly gaps: number[];
  private readonly isIgnoredName: boolean[];
  /** The name of TEI's `break` attribute, if the segment has it. */
  private readonly breakName: number | undefined;
  /** The region end of each open element whose tags are a gap, and that gap. */
  private readonly openEnds: number[] = [];
  private readonly openGaps: number[] = [];
  /** The last node of the latest ignored element. */
  private ignoredUpTo = -1;

  constructor(tables: Tables, rules: WordRules, sink: TokenSink) {
    const { names } = tables;
    this.tables = tables;
    this.tokeniser = new Tokeniser(sink, rules.tokeniser);
    this.gaps = names.names.map((name) => {
      if (isListed(rules.inlineElements, name)) return 0;
      return LINE_BREAKS.has(name.localName) ? Gap.Space : Gap.Tag;
    });
    this.isIgnoredName = names.names.map((name) => isListed(rules.ignoredElements, name));
    this.breakName = rules.tokeniser === FIRST_TOKENISER ? undefined : names.matching('', 'break')[0];
  }

  /** Call this first if feeding starts in the middle of a document, at `node`. */
  enterAncestorsOf(node: number): void {
    const { nodes } = this.tables;
    for (const ancestor of ancestorElements(nodes, nodes.parent(node))) this.enter(ancestor);
  }

  /** Call this for each node, in document order. True if it is text that the tokeniser was given. */
  feed(node: number): boolean {
    if (node <= this.ignoredUpTo) return false;
    const { tables, tokeniser, openEnds } = this;
    while (openEnds.length > 0 && openEnds[openEnds.length - 1] < node) {
      openEnds.pop();
      tokeniser.passTag(this.openGaps.pop() as number);
    }
    const kind = tables.nodes.kind(node);
    if (kind === Kind.Text) {
      const { bytes, from, to } = tables.values.bytes(node);
      tokeniser.feed(bytes, from, to);
    } else if (kind === Kind.Element) this.enter(node);
    else if (kind === Kind.Document) tokeniser.end();
    return kind === Kind.Text;
  }

  private enter(element: number): void {
    const { nodes } = this.tables;
    const name = nodes.name(element);
    if (this.isIgnoredName[name]) this.ignoredUpTo = Math.max(this.ignoredUpTo, nodes.end(element));
    if (this.breakName !== undefined && this.isInsideWord(element)) this.tokeniser.passTag(Gap.NoBreak);
    else if (this.gaps[name] !== 0) {
      this.tokeniser.passTag(this.gaps[name]);
      this.openEnds.push(nodes.end(element));
      this.openGaps.push(this.gaps[name]);
    }
  }

  /** Whether the element has `break="no"`. */
  private isInsideWord(element: number): boolean {
    const { nodes, values } = this.tables;
    for (let node = element + 1, end = nodes.end(element); node <= end && nodes.isInTag(node); node++) {
      if (nodes.name(node) === this.breakName && nodes.kind(node) === Kind.Attribute)
        return values.string(node).trim() === 'no';
    }
    return false;
  }
}
