// Works out which elements an edit affects, going down from the root, and checks changed lists of children on the way.
//
// An element is "continued" if it has the same parent, name, declaration, type and namespace prefixes as before. Its
// unchanged content is then still valid. Any other element counts as having "left" the old version and "entered" the
// new one, together with its whole subtree.

import { Kind } from '../../nodes/node-table.ts';
import { type Assessment, isChildless } from '../check/assessment.ts';
import { ChildSequence } from '../check/children.ts';
import type { ContentModel, ContentState, Term } from '../content/content-model.ts';
import type { Validator } from '../validator.ts';
import type { Difference, KeptStretch, OpenedNode } from './difference.ts';
import { summaryOf } from './schema-summary.ts';
import type { DocumentVersion, Part } from './version.ts';

/** An element, with the term that it matches in its parent's content model. The root element has no term. */
export interface Subtree {
  element: number;
  term?: Term;
}

export interface ContinuedElement extends OpenedNode {
  assessment: Assessment;
}

export class AffectedNodes {
  /** The continued elements that have a change in or below them, parents first. */
  readonly continued: ContinuedElement[] = [];
  /** The subtrees that entered the new version, and those that left the old one, in document order. */
  readonly entered: Subtree[] = [];
  readonly left: Subtree[] = [];
  private readonly before: DocumentVersion;
  private readonly after: DocumentVersion;
  private readonly validator: Validator;
  private readonly opened: Map<number, OpenedNode>;
  /** For each node with a change in or below it, its children that also have one. */
  private readonly changed = new Map<number, number[]>();

  constructor({ opened, kept }: Difference, before: DocumentVersion, after: DocumentVersion, validator: Validator) {
    this.before = before;
    this.after = after;
    this.validator = validator;
    this.opened = new Map(opened.map((node) => [node.after, node]));
    for (const node of opened) if (node.isRetagged || node.isRefilled) this.markChanged(node.after);
    this.visitRoot(kept);
    // The loop also visits the elements that `visitChildren` adds.
    for (const element of this.continued) this.visitChildren(element);
    for (const subtrees of [this.entered, this.left]) subtrees.sort((a, b) => a.element - b.element);
  }

  private markChanged(start: number): void {
    for (let node = start, children: number[] = []; node >= 0; node = this.after.nodes.parent(node)) {
      const known = this.changed.get(node);
      if (known) {
        known.push(...children);
        return;
      }
      this.changed.set(node, children);
      children = [node];
    }
  }

  private visitRoot(kept: KeptStretch[]): void {
    const [old, root] = [this.before, this.after].map(({ reader }) => reader.childOfKind(0, Kind.Element));
    const isKept = kept.some(
      ({ before, after, count }) => root >= after && root < after + count && root - after === old - before,
    );
    const opened = this.opened.get(root);
    if (isKept || (opened?.before === old && this.continues(opened))) return;
    this.entered.push({ element: root });
    this.left.push({ element: old });
  }

  /** Whether an element with the same parent and term as before is continued. If it also has changes, it is queued. */
  private continues(opened: OpenedNode): boolean {
    if (!this.changed.has(opened.after)) return true;
    if (opened.isRetagged && (this.isRenamed(opened) || this.isRebound(opened))) return false;
    const old = this.before.assessmentOf(opened.before);
    const assessment = this.after.assessmentOf(opened.after);
    if (!assessment || assessment.type !== old?.type || assessment.isNil !== old.isNil) return false;
    this.continued.push({ ...opened, assessment });
    return true;
  }

  private isRenamed({ before, after, isRetagged }: OpenedNode): boolean {
    return isRetagged && this.before.reader.nameOf(before) !== this.after.reader.nameOf(after);
  }

  /**
   * Whether the element's namespace declarations changed in a way that could change the meaning of a QName inside it.
   */
  private isRebound({ before, after }: OpenedNode): boolean {
    const { schema } = this.after;
    if (schema.isDtd) return false;
    const old = this.before.reader.resolverAt(before);
    const now = this.after.reader.resolverAt(after);
    return [...declaredPrefixes(this.before, before), ...declaredPrefixes(this.after, after)].some(
      (prefix) =>
        old(prefix) !== now(prefix) && (prefix === '' || old(prefix) !== undefined || summaryOf(schema).hasQNameUnion),
    );
  }

  private visitChildren(parent: ContinuedElement): void {
    if (isChildless(parent.assessment)) return;
    const children = (this.changed.get(parent.after) ?? []).flatMap((child) => this.opened.get(child) ?? []);
    if (parent.isRefilled || children.some((child) => this.isRenamed(child))) {
      this.checkChildren(parent);
      return;
    }
    for (const child of children) {
      if (this.continues(child)) continue;
      this.enter(child.after, this.after.termOf(child.after));
      this.leave(child.before);
    }
  }

  private checkChildren(parent: ContinuedElement): void {
    const { before, after, validator } = this;
    const { model, content } = parent.assessment.type;
    const sequence = new ChildSequence(validator, parent.after, model);
    // The old children. Those still in this map at the end have left the document.
    const oldParts = new Map(before.partsOf(parent.before).map((part) => [part.first, part]));
    for (const part of after.partsOf(parent.after)) {
      const { stretch } = part;
      if (stretch && oldParts.delete(stretch.before)) {
        this.compareTerms(parent, stretch, sequence.state);
        this.admitStretch(stretch, model, sequence);
        continue;
      }
      for (const node of nodesOf(after, part)) {
        const kind = after.nodes.kind(node);
        if (kind === Kind.Text && content === 'elements') validator.checks.checkBlank(node);
        if (kind !== Kind.Element) continue;
        const term = sequence.admit(node, after.reader.nameOf(node));
        const opened = this.opened.get(node);
        const stays = term && opened && oldParts.has(opened.before) && this.keepsTerm(opened, model, term);
        if (stays && this.continues(opened)) oldParts.delete(opened.before);
        else this.enter(node, term);
      }
    }
    sequence.finish();
    for (const part of oldParts.values()) {
      for (const node of nodesOf(before, part)) if (before.nodes.kind(node) === Kind.Element) this.leave(node);
    }
  }

  private keepsTerm(opened: OpenedNode, model: ContentModel, term: Term): boolean {
    const name = this.after.reader.nameOf(opened.after);
    if (this.after.candidateTerms(model, name).length === 1) return true;
    const old = this.before.termOf(opened.before);
    return old !== undefined && this.after.areEquivalent(old, term, name);
  }

  private admitStretch(stretch: KeptStretch, model: ContentModel, sequence: ChildSequence): void {
    const { siblings, from, to } = this.after.elementsOf(stretch);
    const positionOf = (index: number): number => siblings.positions[index] - stretch.sourceFirst + stretch.after;
    for (let next = from; next < to && !this.validator.report.isFull; ) {
      const { state, index } = siblings.advance(model, sequence.state, next, to);
      if (index > next) sequence.resume(state, positionOf(index - 1));
      if (index < to) sequence.admit(positionOf(index), siblings.names[index]);
      next = index + 1;
    }
  }

  /**
   * A change among earlier siblings can make an unchanged element match another particle. Run the old and new states
   * side by side until they agree, and treat each element whose meaning changed as having left and entered.
   */
  private compareTerms(parent: ContinuedElement, stretch: KeptStretch, start: ContentState): void {
    const { model } = parent.assessment.type;
    const { siblings, from, to } = this.after.elementsOf(stretch);
    if (siblings.distinctNames.every((name) => this.after.candidateTerms(model, name).length <= 1)) return;
    let old = this.before.stateAt(parent.before, model, stretch.before);
    let now: ContentState | null = start;
    for (let index = from; index < to && old && now && old.key !== now.key; index++) {
      const name = siblings.names[index];
      const offset = siblings.positions[index] - stretch.sourceFirst;
      old = old.next(name);
      now = now.next(name);
      if (!old || !now || this.after.areEquivalent(old.term, now.term, name)) continue;
      this.left.push({ element: stretch.before + offset, term: old.term });
      this.entered.push({ element: stretch.after + offset, term: now.term });
    }
  }

  /** Records a subtree that entered. An element without a term did not match, and has been reported already. */
  private enter(element: number, term: Term | undefined): void {
    if (term) this.entered.push({ element, term });
    else this.validator.references.notePossibleIds(element);
  }

  private leave(element: number): void {
    const term = this.before.termOf(element);
    if (term) this.left.push({ element, term });
  }
}

function nodesOf({ nodes }: DocumentVersion, { first, stretch }: Part): number[] {
  const siblings: number[] = [];
  for (let node = first; node < first + (stretch?.count ?? 1); node = nodes.end(node) + 1) siblings.push(node);
  return siblings;
}

function declaredPrefixes({ nodes, segment }: DocumentVersion, element: number): string[] {
  const prefixes: string[] = [];
  for (let node = element + 1, end = nodes.firstChild(element); node < end; node++) {
    if (nodes.kind(node) === Kind.Namespace) prefixes.push(segment.names.names[nodes.name(node)].localName);
  }
  return prefixes;
}
