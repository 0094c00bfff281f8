// Follows ways through a working copy, and makes the elements and attributes that are missing along them.

import { spend } from '../../budget/task-budget.ts';
import { localPart, namespacePart } from '../../nodes/expanded-names.ts';
import type { Name } from '../../nodes/names.ts';
import { XML_NAMESPACE } from '../../xml/namespaces.ts';
import type { NamePattern, Step } from '../format/ways.ts';
import { unwritable } from '../format/writes.ts';
import { fitsStep, indexFor } from './placement.ts';
import type { Vocabulary } from './vocabulary.ts';
import { WorkingElement } from './working-copy.ts';

/** A way, and those of all the fields of its type, in the model's order. */
export interface Route {
  steps: Step[];
  siblings: Step[][];
}

/** The elements that the steps lead to, in document order. */
export function follow(from: WorkingElement, steps: Step[]): WorkingElement[] {
  const down = (parent: WorkingElement, step: Step): WorkingElement[] => {
    spend(parent.children.length);
    const fitting = parent.children.filter((child) => !child.isRemoved && fitsStep(child, step));
    return step.position === undefined ? fitting : fitting.slice(step.position - 1, step.position);
  };
  return steps.reduce((parents, step) => parents.flatMap((parent) => down(parent, step)), [from]);
}

export class NodeMaker {
  readonly vocabulary: Vocabulary;
  /** The prefixes that the model has for namespaces. */
  private readonly prefixes: Map<string, string>;

  constructor(vocabulary: Vocabulary, namespaces: [prefix: string, uri: string][]) {
    this.vocabulary = vocabulary;
    this.prefixes = new Map(namespaces.flatMap(([prefix, uri]) => (prefix ? [[uri, prefix]] : [])));
  }

  /** The first element at the end of the route's first `length` steps. It is made if there is none. */
  reach(from: WorkingElement, route: Route, length: number, field: string): WorkingElement {
    const [found] = follow(from, route.steps.slice(0, length));
    return found ?? this.makeChild(this.reach(from, route, length - 1, field), route, length - 1, field);
  }

  /** Makes an element for the route's step at `depth`. `index` is its place among the children, if that is settled. */
  makeChild(parent: WorkingElement, route: Route, depth: number, field: string, index?: number): WorkingElement {
    const { steps, siblings } = route;
    const step = steps[depth];
    const missing =
      step.position === undefined ? 0 : step.position - 1 - follow(parent, [{ ...step, position: undefined }]).length;
    if (missing > 0)
      throw unwritable(field, `it is ${step.localName} number ${step.position}, and an earlier one is missing`);
    if (!parent.parent && parent.children.length > 0)
      throw unwritable(
        field,
        `the document's root element is ${parent.children[0].name.localName}, not ${step.localName}`,
      );

    const child = this.newElement(parent, this.vocabulary.nameFor(parent, { ...step, kind: 'element' }).name);
    const sharesParent = (other: Step[]): boolean =>
      other.length > depth && steps.every(({ localName }, at) => at >= depth || other[at].localName === localName);
    const order = (): Step[] => siblings.filter(sharesParent).map((other) => other[depth]);
    parent.insertChild(child, index ?? indexFor(this.vocabulary, child, step, order()), field);
    for (const wanted of step.attributes) this.putAttribute(child, wanted, wanted.value, field);
    this.addFixedAttributes(child, field);
    return child;
  }

  putAttribute(element: WorkingElement, pattern: NamePattern, value: string, field: string): void {
    const existing = element.attribute(pattern)?.name;
    const name = existing ?? this.vocabulary.nameFor(element, { ...pattern, kind: 'attribute' }).name;
    // An edit of a stored element declares the prefix that it needs by itself.
    const isSpelled = existing !== undefined || element.node !== undefined || name.namespace === '';
    element.setAttribute(isSpelled ? name : { ...name, prefix: this.bind(element, name, true) }, value, field);
  }

  private newElement(parent: WorkingElement, wanted: Name): WorkingElement {
    const name = { ...wanted };
    const element = new WorkingElement(parent.copy, parent, name);
    name.prefix = this.bind(element, wanted, false);
    return element;
  }

  /** A required attribute with a fixed value leaves the client no choice, so it need not be given. */
  private addFixedAttributes(element: WorkingElement, field: string): void {
    for (const { name, required, value } of this.vocabulary.typeOf(element)?.impliedAttributes ?? []) {
      const pattern = { prefix: '', localName: localPart(name), namespace: namespacePart(name) };
      if (required && value?.fixed && !element.attribute(pattern))
        this.putAttribute(element, pattern, value.text, field);
    }
  }

  /** Gives the prefix for a name in the tag of a new element, and declares it if need be. */
  private bind(element: WorkingElement, { prefix, namespace }: Name, isAttribute: boolean): string {
    if (namespace === XML_NAMESPACE) return 'xml';
    const { scope } = element;
    const means = (candidate: string): boolean =>
      (scope.get(candidate) ?? '') === namespace && (candidate !== '' || !isAttribute);
    const isRoot = !element.parent?.parent;
    // A DTD knows a name by its prefix, and says which elements may declare it.
    const isFixed = this.vocabulary.isDtd || namespace === '';
    if (isFixed || (isRoot && !isAttribute && !this.hasUnqualifiedChildren(element))) {
      const own = this.vocabulary.isDtd && namespace !== '' ? prefix : '';
      const isImplied = own !== '' && this.vocabulary.defaultNamespace(element, own) === namespace;
      if (!means(own) && !isImplied) element.declare(own, namespace);
      return own;
    }
    const usable = [element.parent?.name.prefix ?? '', prefix, ...scope.keys()].find(means);
    if (usable !== undefined) return usable;
    const wanted = prefix || (this.prefixes.get(namespace) ?? 'ns');
    let fresh = wanted;
    for (let count = 1; scope.has(fresh); count++) fresh = `${wanted}${count}`;
    // Declared on the outermost new element, it serves all the others.
    const outermost = element.lineage.findLast(({ node, parent }) => node === undefined && parent);
    (outermost as WorkingElement).declare(fresh, namespace);
    return fresh;
  }

  private hasUnqualifiedChildren(element: WorkingElement): boolean {
    const terms = this.vocabulary.typeOf(element)?.model.terms ?? [];
    return terms.some(({ usableNames }) => usableNames.some((name) => namespacePart(name) === ''));
  }
}
