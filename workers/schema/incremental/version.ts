// One of the two versions in a `Difference`. It lists an element's children as kept stretches and single nodes, and
// finds the declaration and type of any element without validating the rest.

import { firstIndex } from '../../nodes/binary-search.ts';
import { Kind, type NodeTable } from '../../nodes/node-table.ts';
import type { Segment } from '../../segment/segment.ts';
import { type Assessment, assess, type CheckContext, declarationAt, skipsContent } from '../check/assessment.ts';
import { Report } from '../check/report.ts';
import { elementsIn, leadsTo, passesTest } from '../check/selection.ts';
import type { ConstraintPath } from '../components.ts';
import type { ContentModel, ContentState, Term } from '../content/content-model.ts';
import type { Schema } from '../schema.ts';
import { TreeReader } from '../tree.ts';
import type { KeptStretch } from './difference.ts';
import { type Siblings, siblingsAt } from './siblings.ts';

/** A single child, or a kept stretch of children. */
export interface Part {
  first: number;
  stretch?: KeptStretch;
}

/** The elements of a kept stretch: those at indexes `from..to` in `siblings`. */
export interface StretchElements {
  siblings: Siblings;
  from: number;
  to: number;
}

/** It is a `CheckContext` only so that look-ups can reuse the validator's code. Its report is never read. */
export class DocumentVersion implements CheckContext {
  readonly schema: Schema;
  readonly segment: Segment;
  readonly nodes: NodeTable;
  readonly reader: TreeReader;
  readonly report: Report;
  private readonly kept: KeptStretch[];
  private readonly side: 'before' | 'after';
  private readonly assessments = new Map<number, Assessment | undefined>();
  private readonly candidateTermsByModel = new Map<ContentModel, Map<string, Term[]>>();

  constructor(schema: Schema, segment: Segment, kept: KeptStretch[], side: 'before' | 'after') {
    this.schema = schema;
    this.segment = segment;
    this.nodes = segment.nodes;
    this.reader = new TreeReader(segment, schema.isDtd);
    this.report = new Report(this.reader);
    this.kept = kept;
    this.side = side;
  }

  /** The attributes and children of `parent`, with kept ones grouped into stretches. */
  partsOf(parent: number): Part[] {
    const { nodes } = this;
    const parts: Part[] = [];
    for (let first = parent + 1, end = nodes.end(parent); first <= end; ) {
      const stretch = this.stretchOver(first, end);
      parts.push({ first, stretch });
      first = stretch ? first + stretch.count : nodes.end(first) + 1;
    }
    return parts;
  }

  /** The elements that the steps of a field's path lead to. */
  follow(from: number, path: ConstraintPath): number[] {
    const { reader } = this;
    if (path.anyDepth) return elementsIn(reader, from).filter((element) => leadsTo(reader, from, path, element));
    const down = (parents: number[], test: string): number[] =>
      parents.flatMap((parent) => this.childrenNamed(parent, (name) => passesTest(test, name)));
    return path.steps.reduce(down, [from]);
  }

  /** The children whose names pass a test. Other children in kept stretches are not read. */
  private childrenNamed(parent: number, passes: (name: string) => boolean): number[] {
    return this.partsOf(parent).flatMap(({ first, stretch }) => {
      if (!stretch) return this.nodes.kind(first) === Kind.Element && passes(this.reader.nameOf(first)) ? first : [];
      const { siblings, from, to } = this.elementsOf(stretch);
      const found = siblings.distinctNames.filter(passes).flatMap((name) => siblings.named(name, from, to));
      return found.map((position) => position - stretch.sourceFirst + first).sort((a, b) => a - b);
    });
  }

  elementsOf({ source, sourceFirst, count }: KeptStretch): StretchElements {
    const siblings = siblingsAt(source, sourceFirst, count, this.schema.isDtd);
    return { siblings, from: siblings.indexAt(sourceFirst), to: siblings.indexAt(sourceFirst + count) };
  }

  /** The element's declaration and type. Undefined if a wildcard skips it or it matches nothing. */
  assessmentOf(element: number): Assessment | undefined {
    const { assessments, nodes } = this;
    const unknown: number[] = [];
    for (let node = element; node > 0 && !assessments.has(node); node = nodes.parent(node)) unknown.push(node);
    for (const node of unknown.reverse()) assessments.set(node, this.assessBelowKnown(node));
    return assessments.get(element);
  }

  /** The term that a non-root element matches. Its siblings are read only if its name alone is ambiguous. */
  termOf(element: number): Term | undefined {
    const parent = this.nodes.parent(element);
    const model = this.assessmentOf(parent)?.type.model;
    if (!model) return undefined;
    const name = this.reader.nameOf(element);
    const terms = this.candidateTerms(model, name);
    return terms.length > 1 ? this.stateAt(parent, model, element)?.next(name)?.term : terms.at(0);
  }

  /** The terms that a child with this name could match, leaving out those that are equivalent to an earlier one. */
  candidateTerms(model: ContentModel, name: string): Term[] {
    const byName = this.candidateTermsByModel.get(model) ?? new Map<string, Term[]>();
    this.candidateTermsByModel.set(model, byName);
    const known = byName.get(name);
    if (known) return known;
    const terms: Term[] = [];
    for (const term of model.terms) {
      if (term.matches(name) && !terms.some((other) => this.areEquivalent(term, other, name))) terms.push(term);
    }
    byName.set(name, terms);
    return terms;
  }

  /** Whether a child with this name is validated in the same way, whichever of the two terms it matches. */
  areEquivalent(a: Term, b: Term, name: string): boolean {
    const meaningOf = (term: Term): string => {
      const declaration = skipsContent(term) ? undefined : declarationAt(this.schema, term, name);
      return JSON.stringify(declaration ?? (term.particle.kind === 'any' && term.particle.wildcard.process));
    };
    return a === b || meaningOf(a) === meaningOf(b);
  }

  /** The content model's state after the children before `position`, or null if they do not match. */
  stateAt(parent: number, model: ContentModel, position: number): ContentState | null {
    let state: ContentState | null = model.start;
    for (const { first, stretch } of this.partsOf(parent)) {
      if (!state || first >= position) break;
      if (stretch) {
        const { siblings, from, to } = this.elementsOf(stretch);
        const end = Math.min(to, siblings.indexAt(position - first + stretch.sourceFirst));
        const reached = siblings.advance(model, state, from, end);
        state = reached.index === end ? reached.state : null;
      } else if (this.nodes.kind(first) === Kind.Element) state = state.next(this.reader.nameOf(first));
    }
    return state;
  }

  /** The kept stretch that contains `first`, trimmed to start there and to end no later than `last`. */
  private stretchOver(first: number, last: number): KeptStretch | undefined {
    const { kept, side } = this;
    const stretch = kept[firstIndex(0, kept.length, (index) => kept[index][side] > first) - 1];
    if (!stretch || first >= stretch[side] + stretch.count) return undefined;
    const offset = first - stretch[side];
    return {
      before: stretch.before + offset,
      after: stretch.after + offset,
      count: Math.min(stretch.count - offset, last + 1 - first),
      source: stretch.source,
      sourceFirst: stretch.sourceFirst + offset,
    };
  }

  private assessBelowKnown(element: number): Assessment | undefined {
    const name = this.reader.nameOf(element);
    if (this.nodes.level(element) === 0) return assess(this, element, this.schema.element(name));
    const term = this.termOf(element);
    return term && !skipsContent(term) ? assess(this, element, declarationAt(this.schema, term, name)) : undefined;
  }
}
