// Evaluates the selector and field paths of identity constraints: https://www.w3.org/TR/xmlschema-1/#c-selector-xpath

import { lowerBound } from '../../nodes/binary-search.ts';
import { expandedName, namespacePart } from '../../nodes/expanded-names.ts';
import { IntList } from '../../nodes/int-list.ts';
import { Kind } from '../../nodes/node-table.ts';
import type { ConstraintPath } from '../components.ts';
import type { TreeReader } from '../tree.ts';

/** For an element with up to this many nodes, walking its content is cheaper than using the lists by name. */
const MAX_WALKED_NODES = 64;
const NONE = new Int32Array(0);

export function passesTest(test: string, name: string): boolean {
  return test === name || test === '*' || (test.endsWith('}*') && namespacePart(test) === namespacePart(name));
}

/** The name tests that a name passes. */
export function testsPassedBy(name: string): string[] {
  const namespace = namespacePart(name);
  return namespace ? [name, expandedName(namespace, '*'), '*'] : [name, '*'];
}

/** Whether the path, starting at `scope`, selects `element`. That must be `scope` or a descendant of it. */
export function leadsTo(
  reader: TreeReader,
  scope: number,
  { anyDepth, steps }: ConstraintPath,
  element: number,
): boolean {
  let node = element;
  for (let step = steps.length - 1; step >= 0; step--, node = reader.nodes.parent(node)) {
    if (node === scope || !passesTest(steps[step], reader.nameOf(node))) return false;
  }
  return anyDepth || node === scope;
}

/** `root` and its descendant elements, in document order. */
export function elementsIn({ nodes }: TreeReader, root: number): number[] {
  const elements: number[] = [];
  for (let node = root, end = nodes.end(root); node <= end; node++) {
    if (nodes.kind(node) === Kind.Element) elements.push(node);
  }
  return elements;
}

/** An index of some elements, with a list for each name test that they pass. */
export class ElementLists {
  private readonly lists = new Map<string, Int32Array>();

  /** `elements` must be in document order. */
  constructor(reader: TreeReader, elements: Iterable<number>) {
    const byTest = new Map<string, IntList>();
    const byName = new Map<string, IntList[]>();
    const listOf = (test: string): IntList => {
      const list = byTest.get(test) ?? new IntList();
      byTest.set(test, list);
      return list;
    };
    for (const element of elements) {
      const name = reader.nameOf(element);
      const lists = byName.get(name) ?? testsPassedBy(name).map(listOf);
      byName.set(name, lists);
      for (const list of lists) list.push(element);
    }
    for (const [test, list] of byTest) this.lists.set(test, list.view());
  }

  /** The elements at positions `first` to `last` that pass a name test, in document order. */
  passing(test: string, first: number, last: number): Int32Array {
    const list = this.lists.get(test) ?? NONE;
    return list.subarray(lowerBound(list, first), lowerBound(list, last + 1));
  }
}

/**
 * Evaluates paths inside one element, the outermost that has constraints. Its content is indexed by name once, so that
 * the cost of each path depends only on the number of elements with the names in it.
 */
export class PathFollower {
  private readonly reader: TreeReader;
  private readonly root: number;
  private atAnyLevel: ElementLists | undefined;
  private byLevel: ElementLists[] | undefined;

  constructor(reader: TreeReader, root: number) {
    this.reader = reader;
    this.root = root;
  }

  /** The elements that a path's steps lead to. They are in document order unless the path starts with `.//`. */
  follow(from: number, path: ConstraintPath): number[] {
    const { reader } = this;
    const { anyDepth, steps } = path;
    const end = reader.nodes.end(from);
    if (steps.length === 0 || end - from <= MAX_WALKED_NODES) {
      if (!anyDepth) return this.descend([from], steps);
      return elementsIn(reader, from).filter((element) => leadsTo(reader, from, path, element));
    }

    // Start at the step with the fewest elements, check the steps above it, and then follow the steps below it.
    const level = reader.nodes.level(from);
    const candidates = steps.map(
      (test, step) =>
        (anyDepth ? this.listsOfAll() : this.listsAt(level + step + 1))?.passing(test, from + 1, end) ?? NONE,
    );
    const rarest = candidates.reduce((best, list, step) => (list.length <= candidates[best].length ? step : best), 0);
    const above = { anyDepth, steps: steps.slice(0, rarest + 1) };
    const starts = Array.from(candidates[rarest]).filter((element) => leadsTo(reader, from, above, element));
    return this.descend(starts, steps.slice(rarest + 1));
  }

  private descend(starts: number[], steps: string[]): number[] {
    return steps.reduce((parents, test) => parents.flatMap((parent) => this.childrenPassing(parent, test)), starts);
  }

  private childrenPassing(parent: number, test: string): number[] {
    const { reader } = this;
    const end = reader.nodes.end(parent);
    if (end - parent <= MAX_WALKED_NODES)
      return reader.childElements(parent).filter((child) => passesTest(test, reader.nameOf(child)));
    return Array.from(this.listsAt(reader.nodes.level(parent) + 1)?.passing(test, parent, end) ?? NONE);
  }

  private listsOfAll(): ElementLists {
    this.atAnyLevel ??= new ElementLists(this.reader, elementsIn(this.reader, this.root));
    return this.atAnyLevel;
  }

  /** The index of the elements at one level, or undefined if there are none that deep. */
  private listsAt(level: number): ElementLists | undefined {
    const { reader } = this;
    if (!this.byLevel) {
      const elements: number[][] = [];
      for (const element of elementsIn(reader, this.root)) {
        const own = reader.nodes.level(element);
        if (!elements[own]?.push(element)) elements[own] = [element];
      }
      this.byLevel = elements.map((some) => new ElementLists(reader, some));
    }
    return this.byLevel[level];
  }
}
