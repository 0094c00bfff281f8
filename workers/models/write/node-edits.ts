// Turns what was done to the working copy of a stored document into ordinary node edits. They name their targets by id,
// so that no edit moves another's target.

import type { Edit, Target } from '../../edit/editor.ts';
import type { Position } from '../../edit/operations.ts';
import type { Name } from '../../nodes/names.ts';
import { Kind } from '../../nodes/node-table.ts';
import type { StoredDocument } from '../../segment/format/documents.ts';
import { serialAt } from '../../segment/format/node-ids.ts';
import type { Segment } from '../../segment/segment.ts';
import { escapeText } from '../../xml/escapes.ts';
import { blankAt, COMPACT, type Layout, lastLineOf, layoutOf, markupOfNew, TWO_SPACES } from './layout.ts';
import type { Vocabulary } from './vocabulary.ts';
import type { Content, WorkingCopy, WorkingElement } from './working-copy.ts';

export class NodeEdits {
  readonly edits: Edit[] = [];
  /** The prefixes that the edits use in the names of attributes. */
  readonly namespaces = new Map<string, string>();
  private readonly copy: WorkingCopy;
  private readonly segment: Segment;
  private readonly record: StoredDocument;
  private readonly vocabulary: Vocabulary;

  constructor(copy: WorkingCopy, record: StoredDocument, vocabulary: Vocabulary) {
    this.copy = copy;
    this.segment = copy.segment;
    this.record = record;
    this.vocabulary = vocabulary;
    const isGone = ({ parent }: WorkingElement): boolean =>
      parent?.lineage.some(({ isRemoved, content }) => isRemoved || content) ?? false;
    for (const element of copy.changed) {
      if (element.node === undefined || element.isRemoved || isGone(element)) continue;
      this.retag(element, element.node);
      if (element.content) this.refill(element.node, element.content);
      else if (element.hasNewChildren) this.insertChildren(element, element.node);
    }
    // Removals come last, as insertions may be beside them. Going backwards leaves the white space before each intact.
    const removed = copy.removed.flatMap((element) => (isGone(element) ? [] : (element.node ?? [])));
    for (const node of removed.sort((a, b) => b - a)) this.remove(node);
  }

  private target(node: number): Target {
    return { key: this.record.key, serial: serialAt(this.record.serials, node - (this.copy.top.node as number)) };
  }

  private retag({ declarations, attributes }: WorkingElement, element: number): void {
    const target = this.target(element);
    for (const [prefix, value] of declarations ?? [])
      this.edits.push({ type: 'setAttribute', target, name: prefix ? `xmlns:${prefix}` : 'xmlns', value });
    for (const { name, value, node, field } of attributes) {
      if (field === undefined) continue;
      if (value !== null) this.edits.push({ type: 'setAttribute', target, name: this.spell(name), value });
      // A default from the DTD is not in the text, so there is nothing to remove.
      else if (node !== undefined && !this.segment.nodes.isImplied(node))
        this.edits.push({ type: 'delete', target: this.target(node) });
    }
  }

  private spell({ prefix, localName, namespace }: Name): string {
    if (namespace === '') return localName;
    let own = prefix || 'ns';
    while ((this.namespaces.get(own) ?? namespace) !== namespace) own += '_';
    if (own !== 'xml') this.namespaces.set(own, namespace);
    return `${own}:${localName}`;
  }

  /** Comments and processing instructions beside a value stay. */
  private refill(element: number, { kind, value }: Content): void {
    const { edits, segment } = this;
    const { nodes } = segment;
    const target = this.target(element);
    const children = this.childNodes(element);
    const texts = children.filter((node) => nodes.kind(node) === Kind.Text);
    const isPlain = (node: number): boolean => nodes.kind(node) !== Kind.Element && !nodes.isImplied(node);
    if (kind === 'markup') {
      edits.push({ type: 'setValue', target, value: '' });
      if (value !== '') edits.push({ type: 'insert', target, position: 'LAST', xml: value });
    } else if (texts.length === children.length || !children.every(isPlain))
      edits.push({ type: 'setValue', target, value });
    else if (texts.length === 0)
      edits.push({ type: 'insert', target, position: 'LAST', xml: escapeText(value, this.record.xmlVersion) });
    else {
      const main = texts.find((node) => blankAt(segment, node) === undefined) ?? texts[0];
      for (const node of texts) if (node !== main) edits.push({ type: 'delete', target: this.target(node) });
      edits.push({ type: 'setValue', target: this.target(main), value });
    }
  }

  private insertChildren({ children }: WorkingElement, parent: number): void {
    let previous: number | undefined;
    let run: WorkingElement[] = [];
    for (const child of [...children, undefined]) {
      if (child && child.node === undefined) {
        if (!child.isRemoved) run.push(child);
        continue;
      }
      if (run.length > 0) this.insertBetween(parent, previous, child?.node, run);
      [previous, run] = [child?.node, []];
    }
  }

  /** A comment stays with the element on whose line it stands, or else with the element below it. */
  private insertBetween(
    parent: number,
    previous: number | undefined,
    next: number | undefined,
    run: WorkingElement[],
  ): void {
    const { segment } = this;
    const { nodes } = segment;
    const insert = (node: number, position: Position, layout: Layout, end = ''): void => {
      const version = this.record.xmlVersion ?? '1.0';
      const parts = run.map((element) => layout.lead + markupOfNew(element, layout, this.vocabulary, version));
      this.edits.push({ type: 'insert', target: this.target(node), position, xml: parts.join('') + end });
    };
    const isProse = (node: number): boolean => nodes.kind(node) === Kind.Text && blankAt(segment, node) === undefined;
    const last = nodes.end(parent);
    if (next === undefined && nodes.parent(last) === parent && isProse(last)) insert(parent, 'LAST', COMPACT);
    else if (previous !== undefined) insert(this.endOfLine(previous), 'AFTER', layoutOf(segment, previous));
    else if (next !== undefined) {
      const layout = layoutOf(segment, next);
      if (layout.lead === '') insert(next, 'BEFORE', layout);
      else insert(parent, 'FIRST', layout);
    } else {
      const closing = nodes.parent(last) === parent ? lastLineOf(blankAt(segment, last)) : undefined;
      const own = layoutOf(segment, parent);
      const unit = lastLineOf(own.lead) ? own.unit : TWO_SPACES;
      if (closing !== undefined) insert(last, 'BEFORE', { lead: closing + unit, unit });
      else if (lastLineOf(own.lead)) insert(parent, 'LAST', { lead: own.lead + unit, unit }, own.lead);
      else insert(parent, 'LAST', COMPACT);
    }
  }

  /** The last of the comments that end an element's line, or else the element. */
  private endOfLine(element: number): number {
    const { nodes } = this.segment;
    let last = element;
    for (let node = nodes.end(element) + 1; node <= nodes.end(nodes.parent(element)); node++) {
      const blank = blankAt(this.segment, node);
      if (lastLineOf(blank) !== undefined) return last;
      if (nodes.kind(node) === Kind.Comment) last = node;
      else if (blank === undefined) break;
    }
    return element;
  }

  /** An element that has a line to itself takes the line with it. */
  private remove(element: number): void {
    const { edits, segment } = this;
    const { nodes } = segment;
    const [before, after] = [nodes.previousSibling(element), nodes.end(element) + 1];
    const blank = blankAt(segment, before);
    const line = lastLineOf(blank);
    const endsLine = after <= nodes.end(nodes.parent(element)) && lastLineOf(blankAt(segment, after)) !== undefined;
    if (blank !== undefined && line !== undefined && endsLine) {
      const target = this.target(before);
      edits.push(
        blank === line ? { type: 'delete', target } : { type: 'replace', target, xml: blank.slice(0, -line.length) },
      );
    }
    edits.push({ type: 'delete', target: this.target(element) });
  }

  private childNodes(element: number): number[] {
    const { nodes } = this.segment;
    const children: number[] = [];
    for (let node = nodes.firstChild(element); node <= nodes.end(element); node = nodes.end(node) + 1)
      children.push(node);
    return children;
  }
}
