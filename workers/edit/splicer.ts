// An edit arrives here as cuts: each replaces a range of the document's text. It leaves as splices: each replaces a range
// of nodes in the document's piece table. To get from one to the other, the smallest range of nodes that the cuts can
// affect is parsed again.

import { Kind } from '../nodes/node-table.ts';
import { XylemError } from '../protocol/errors.ts';
import type { Limits } from '../protocol/limits.ts';
import type { Difference } from '../schema/incremental/difference.ts';
import type { StoredSchema } from '../schema/stored.ts';
import type { Segment } from '../segment/segment.ts';
import { namespacesAt, xmlVersionOf } from '../segment/text/markup.ts';
import { FragmentParser, rootOf } from './fragments.ts';
import { type Cut, excerpt, inheritSerials, type Markup, newMarkup } from './markup.ts';
import { type DeltaStep, segmentInMemory } from './overlay/delta.ts';
import { EditedSegment, type Stamp } from './overlay/edited-segment.ts';
import { applySplice, type Splice } from './overlay/piece-table.ts';
import type { Piece } from './overlay/pieces.ts';
import { refusal } from './refusal.ts';
import { tagsOf } from './tags.ts';

interface Parsed {
  stored: DeltaStep['fragment'];
  segment: Segment;
  root: number;
  from: number;
}

export class Splicer {
  readonly steps: DeltaStep[] = [];
  /** The document after the splices made so far. */
  view: EditedSegment;
  private readonly id: string;
  private readonly before: EditedSegment;
  private readonly stamp: Stamp;
  private readonly parser: FragmentParser;
  private readonly limits: Limits;

  constructor(id: string, before: EditedSegment, stamp: Stamp, schema: StoredSchema | undefined, limits: Limits) {
    this.id = id;
    this.before = before;
    this.view = before;
    this.stamp = stamp;
    this.limits = limits;
    this.parser = new FragmentParser(before, schema, limits);
  }

  /**
   * Parses a client's markup alone first: it must be well-formed by itself, not just together with the text around it.
   */
  checkFragment(parent: number, xml: string): Markup {
    const markup = newMarkup(xml);
    this.parser.parse(this.id, this.view, parent, xml, { isFromClient: true });
    return markup;
  }

  /**
   * Splits markup that goes directly under the document node into parts of one node each. White space there is not a
   * node and must be dropped, which `childrenOf` can do only at the two ends of a part.
   */
  topLevelParts(xml: string): { markup: Markup; isElement: boolean }[] {
    const { bytes } = newMarkup(xml);
    const { writer, from } = this.parser.parse(this.id, this.view, 0, xml, { isFromClient: true });
    const { nodes } = writer.tables;
    const root = rootOf({ nodes });
    const children: number[] = [];
    for (let node = nodes.firstChild(root); node <= nodes.end(root); node = nodes.end(node) + 1)
      if (nodes.kind(node) !== Kind.Text) children.push(node);
    const starts = [0, ...children.slice(1).map((node) => nodes.from(node) - from)];
    return starts.map((start, index) => ({
      markup: { bytes: bytes.subarray(start, starts[index + 1]), existing: [] },
      isElement: children.length > 0 && nodes.kind(children[index]) === Kind.Element,
    }));
  }

  /** Applies ascending cuts that lie in or between the children of `parent` from `first` up to, but excluding, `end`. */
  replaceChildren(parent: number, first: number, end: number, cuts: Cut[]): void {
    const { view } = this;
    const { nodes } = view;
    const range = { first, end, from: cuts[0].from, to: cuts[cuts.length - 1].to };
    if (first < end) range.from = Math.min(range.from, nodes.from(first));
    for (let node = first; node < end; node = nodes.end(node) + 1) range.to = Math.max(range.to, nodes.to(node));
    // Widen the range to adjacent text, which may merge with the new nodes, and to all nodes of an entity reference.
    // Only the nearest text node on each side can merge, so the text rule applies until the range has grown.
    for (let node = siblingBefore(view, parent, first); node >= 0; node = nodes.previousSibling(node)) {
      if (nodes.to(node) <= range.from && (nodes.kind(node) !== Kind.Text || range.first < first)) break;
      range.first = node;
      range.from = nodes.from(node);
    }
    for (let node = end; node <= nodes.end(parent); node = range.end) {
      if (nodes.from(node) >= range.to && (nodes.kind(node) !== Kind.Text || range.end > end)) break;
      range.end = nodes.end(node) + 1;
      range.to = nodes.to(node);
    }

    const markup = excerpt(view, range.first, range.end, range.from, range.to, cuts);
    const text = markup.bytes.toString();
    const parsed = text === '' ? undefined : this.parse(parent, text);
    const { first: firstNew, count } = parsed ? childrenOf(parsed, parent === 0) : { first: 0, count: 0 };
    if (parent === 0)
      checkTopLevel(parsed?.segment, firstNew, count, range.first <= rootOf(view) && rootOf(view) < range.end);

    const tags = parent > 0 && nodes.firstChild(parent) > nodes.end(parent) ? tagsOf(view, parent) : undefined;
    // Content for `<a/>` needs an end tag: the `/>` at `tags.closing` is replaced too.
    const needsEndTag = tags && tags.contentTo === undefined && text !== '';
    const change = needsEndTag
      ? { from: tags.closing, to: tags.contentFrom, text: `>${text}</${tags.name}>` }
      : { from: range.from, to: range.to, text };
    const from = needsEndTag ? tags.closing + '>'.length : range.from;
    this.splice(
      { parent, at: range.first, removed: range.end - range.first, first: firstNew, count, isRetag: false, change },
      markup,
      parsed,
      from,
    );
  }

  /** Applies ascending cuts to an element's start tag. If they rename it, `name` is the new name, for the end tag. */
  retag(element: number, cuts: Cut[], name?: string): void {
    const { view } = this;
    const { nodes } = view;
    const parent = nodes.parent(element);
    const tags = tagsOf(view, element);
    const from = nodes.from(element);
    const firstChild = nodes.firstChild(element);
    const markup = excerpt(view, element + 1, firstChild, from, tags.contentFrom, cuts);
    const text = markup.bytes.toString();
    const parsed = this.parse(parent, tags.contentTo === undefined ? text : `${text.slice(0, -1)}/>`);
    const reparsed = parsed.segment.nodes.firstChild(parsed.root);
    const end = parsed.segment.nodes.end(parsed.root) + 1;
    if (parsed.segment.nodes.firstChild(reparsed) !== end || parsed.segment.nodes.end(reparsed) + 1 !== end) {
      throw refusal('only attributes can take the place of an attribute');
    }

    const endName = tags.contentTo === undefined || name === undefined ? undefined : tags.contentTo + '</'.length;
    // A new name must also go into the end tag, further on in the text.
    const laterChange =
      endName === undefined
        ? undefined
        : { from: endName, to: endName + Buffer.byteLength(tags.name), text: name ?? '' };
    const bindings = namespacesAt(parsed.segment, reparsed);
    const defaultOf = (scope: Map<string, string>): string => scope.get('') ?? '';
    const old = namespacesAt(view, element);
    if (
      defaultOf(old) !== defaultOf(bindings) ||
      [...old].some(([prefix, uri]) => prefix && bindings.get(prefix) !== uri)
    ) {
      // A namespace binding changed, which may change any name inside the element, so parse all of it again.
      const endCuts = laterChange ? [{ ...laterChange, markup: newMarkup(laterChange.text) }] : [];
      this.replaceChildren(parent, element, nodes.end(element) + 1, [...cuts, ...endCuts]);
      return;
    }
    const change = { from, to: tags.contentFrom, text };
    const removed = firstChild - element - 1;
    this.splice(
      {
        parent: element,
        at: element + 1,
        removed,
        first: reparsed + 1,
        count: end - reparsed - 1,
        isRetag: true,
        change,
        laterChange,
      },
      markup,
      parsed,
      from,
    );
  }

  private parse(parent: number, text: string): Parsed {
    const { view, limits } = this;
    const { writer, from } = this.parser.parse(`${this.id}-${this.steps.length}`, view, parent, text);
    const stored = writer.finish(view.wordRules);
    const segment = segmentInMemory(stored.id, stored.blocks);
    const { kind, level } = segment.paths;
    if (
      level.some((depth, path) => kind[path] === Kind.Element && view.nodes.level(parent) + depth >= limits.maxDepth)
    ) {
      throw new XylemError(
        'LIMIT_EXCEEDED',
        `elements would be nested more than ${limits.maxDepth} levels deep (--max-depth)`,
      );
    }
    return { stored, segment, root: rootOf(segment), from };
  }

  /** Records a splice and applies it to `view`. `from` is where the markup will start in the document's text. */
  private splice(
    outline: Omit<Splice, 'serials' | 'textShift'>,
    markup: Markup,
    parsed: Parsed | undefined,
    from: number,
  ): void {
    const { layout } = this.view;
    // A serial number is what a node's `id` holds. Nodes that were only parsed again keep theirs.
    const { next } = layout.serials;
    const serials = parsed
      ? inheritSerials(markup, parsed.segment, outline.first, outline.count, parsed.from, next)
      : { offsets: [], firsts: [], next };
    const splice = { ...outline, serials, textShift: from - (parsed?.from ?? 0) };
    // The first splice of a batch notes where each piece starts, so that `difference` can tell what the batch changed.
    const pieces =
      this.steps.length > 0
        ? layout.pieces
        : layout.pieces.map(
            (piece): Piece => ({
              ...piece,
              previousStart: piece.start,
              opened: piece.opened && { ...piece.opened, isRetagged: false, isRefilled: false },
            }),
          );
    this.steps.push({ splice, fragment: parsed?.stored });
    this.view = new EditedSegment(
      `${this.id}:${this.steps.length}`,
      applySplice({ ...layout, pieces }, splice, parsed?.segment),
      this.stamp,
    );
  }

  /** What the splices changed, for incremental validation. Call it only after at least one splice. */
  difference(): Difference {
    const old = this.view.layout.pieces.filter((piece) => piece.previousStart >= 0);
    return {
      before: this.before,
      after: this.view,
      kept: old.flatMap(({ opened, previousStart, start, count, source, first }) =>
        opened ? [] : { before: previousStart, after: start, count, source: source.segment, sourceFirst: first },
      ),
      opened: old.flatMap(({ opened, previousStart, start }) =>
        opened
          ? { before: previousStart, after: start, isRetagged: opened.isRetagged, isRefilled: opened.isRefilled }
          : [],
      ),
    };
  }
}

/** The child of `parent` that ends just before the position `at`, or -1. */
function siblingBefore({ nodes }: Segment, parent: number, at: number): number {
  if (at <= nodes.firstChild(parent)) return -1;
  let sibling = at - 1;
  while (nodes.parent(sibling) !== parent) sibling = nodes.parent(sibling);
  return sibling;
}

function childrenOf({ segment, root }: Parsed, dropsSpace: boolean): { first: number; count: number } {
  const { nodes, text } = segment;
  const space = xmlVersionOf(segment, root) === '1.1' ? /^[ \t\r\n\u0085\u2028]+$/ : /^[ \t\r\n]+$/;
  const isDropped = (node: number): boolean =>
    dropsSpace && nodes.parent(node) === root && space.test(text.string(nodes.from(node), nodes.to(node)));
  let [first, last] = [nodes.firstChild(root), nodes.end(root)];
  if (first <= last && isDropped(first)) first++;
  if (first <= last && isDropped(last)) last--;
  return { first, count: last + 1 - first };
}

function checkTopLevel(segment: Segment | undefined, first: number, count: number, replacesRoot: boolean): void {
  let elements = 0;
  for (let node = first; segment && node < first + count; node = segment.nodes.end(node) + 1) {
    const kind = segment.nodes.kind(node);
    if (kind === Kind.Text || segment.nodes.isImplied(node))
      throw refusal('text and references cannot stand outside the root element');
    if (kind === Kind.Element) elements++;
  }
  if (elements !== (replacesRoot ? 1 : 0)) throw refusal('a document has exactly one root element');
}
