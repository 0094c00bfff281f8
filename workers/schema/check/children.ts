// Matches an element's children against its content model, and explains in plain words why a child does not fit.

import { oneOf } from '../../datatypes/value.ts';
import { localPart, namespacePart } from '../../nodes/expanded-names.ts';
import type { ContentModel, ContentState, Term } from '../content/content-model.ts';
import { describeWildcard } from '../content/wildcards.ts';
import type { TreeReader } from '../tree.ts';
import type { CheckContext } from './assessment.ts';

/** The element names that these terms allow, written with the prefixes in scope at `parent`. */
export function expectedNames(reader: TreeReader, parent: number, terms: Term[]): string[] {
  const spellings = terms.flatMap(({ particle, usableNames }) =>
    particle.kind === 'any'
      ? describeWildcard(particle.wildcard, 'element')
      : usableNames.map((name) => reader.spell(name, parent)),
  );
  return [...new Set(spellings)];
}

export class ChildSequence {
  state: ContentState;
  private readonly context: CheckContext;
  private readonly parent: number;
  private readonly model: ContentModel;
  private previous = -1;
  /**
   * The names involved in a violation so far. A later error about one of them is the same mistake, and is not reported.
   */
  private reportedNames: Set<string> | undefined;

  constructor(context: CheckContext, parent: number, model: ContentModel) {
    this.context = context;
    this.parent = parent;
    this.model = model;
    this.state = model.start;
  }

  /**
   * Matches the next child element, and returns its term. A misplaced child is reported, and gets the term of its name,
   * if any.
   */
  admit(child: number, name: string): Term | undefined {
    const next = this.state.next(name);
    const term = next ? next.term : this.refuse(child, name);
    this.state = next ?? this.model.recover(this.state, name);
    if (term) this.previous = child;
    return term;
  }

  /** Skips children that are known to match. `state` is the state after them, and `last` is the last of them. */
  resume(state: ContentState, last: number): void {
    this.state = state;
    this.previous = last;
  }

  finish(): void {
    if (this.state.isFinal) return;
    const missing = this.model.missingBefore(this.state, null);
    if (this.isReported(missing ? [missing] : this.state.expected())) return;
    const parent = this.context.reader.writtenName(this.parent);
    this.report(this.parent, missing ? `${parent} is missing ${this.spell(missing)}` : `${parent} ends too early`);
  }

  private refuse(child: number, name: string): Term | undefined {
    const { model, state } = this;
    const term = model.terms.find(({ names }) => names.has(name));
    const fits = term !== undefined || model.terms.some((other) => other.matches(name));
    if (fits && this.reportedNames?.has(name)) return term;
    const missing = fits ? model.missingBefore(state, name) : undefined;
    if (missing && this.isReported([missing])) return term;
    this.report(child, term ? this.misplacedChildMessage(child, name, missing) : this.unknownChildMessage(child, name));
    this.reportedNames ??= new Set();
    this.reportedNames.add(name);
    for (const { names } of missing ? [missing] : this.misspellingOf(name))
      for (const other of names) this.reportedNames.add(other);
    return term;
  }

  private misplacedChildMessage(child: number, name: string, missing: Term | undefined): string {
    const { model, previous } = this;
    const { reader } = this.context;
    const written = reader.writtenName(child);
    if (missing) return `${this.spell(missing)} must come before ${written}`;
    const before = previous < 0 ? undefined : reader.nameOf(previous);
    const isRepeat = reader.nodes.ssord(child) > 1 && (before === name || !model.mayFollow(name, name));
    if (isRepeat) return `${written} occurs too often in ${reader.writtenName(this.parent)}`;
    if (before === undefined || model.mayFollow(before, name)) return `${written} is not allowed at this point`;
    const other = reader.writtenName(previous);
    return model.mayFollow(name, before)
      ? `${written} must come before ${other}`
      : `${written} cannot go with ${other}`;
  }

  private unknownChildMessage(child: number, name: string): string {
    const { reader } = this.context;
    const fault = `${reader.writtenName(child)} is not allowed in ${reader.writtenName(this.parent)}`;
    const local = localPart(name);
    const namesake = this.model.terms
      .flatMap(({ usableNames }) => usableNames)
      .find((other) => localPart(other) === local);
    if (namesake === undefined) return fault;
    return `${fault}: it is in ${namespacePart(name) || 'no namespace'}, not in ${namespacePart(namesake) || 'no namespace'}`;
  }

  /** The required term, if any, of which a child with an unknown name may be a misspelling. */
  private misspellingOf(name: string): Term[] {
    const { model, state } = this;
    const missing = model.terms.some((term) => term.matches(name)) ? undefined : model.missingBefore(state, null);
    return missing && state.expected().includes(missing) ? [missing] : [];
  }

  private isReported(terms: Term[]): boolean {
    return terms.some(({ usableNames }) => usableNames.some((name) => this.reportedNames?.has(name)));
  }

  private spell(term: Term): string {
    const names = expectedNames(this.context.reader, this.parent, [term]);
    return names.length === 0 ? 'an element that nothing can stand for' : oneOf(names);
  }

  private report(node: number, fault: string): void {
    const { reader, report } = this.context;
    const expected = expectedNames(reader, this.parent, this.state.expected());
    report.add(node, `${fault}; expected ${expected.length > 0 ? oneOf(expected) : 'no more elements'}`, expected);
  }
}
