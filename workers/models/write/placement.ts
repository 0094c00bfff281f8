// Decides where new elements go among their siblings. Each is put where the model's order of fields suggests, as far as
// the schema lets it. Once all are in, a list of children that the schema would still refuse is searched for an order
// that it accepts. Stored elements never move.

import { spend } from '../../budget/task-budget.ts';
import type { ContentModel, ContentState } from '../../schema/content/content-model.ts';
import type { Step } from '../format/ways.ts';
import type { Vocabulary } from './vocabulary.ts';
import { hasName, type WorkingElement } from './working-copy.ts';

/** The search gives up after this many tries, beyond a few for each child. */
const SPARE_TRIES = 20_000;
const TRIES_PER_CHILD = 4;
/** Beside so many siblings, elements of one name are left where they were put, which saves reading the others. */
const MANY_CHILDREN = 1000;

/** It disregards the step's position. */
export const fitsStep = (element: WorkingElement, step: Step): boolean =>
  step.kind !== 'attribute' &&
  hasName(element.name, step) &&
  step.attributes.every((wanted) => element.attribute(wanted)?.value === wanted.value);

/** The index among its siblings for `child`, which is made for `step`. `order` has the steps of the model's fields. */
export function indexFor(vocabulary: Vocabulary, child: WorkingElement, step: Step, order: Step[]): number {
  const parent = child.parent as WorkingElement;
  const { children } = parent;
  const alike = children.findLastIndex((other) => fitsStep(other, step));
  if (alike >= 0) return alike + 1;
  spend(children.length * order.length);
  const own = order.indexOf(step);
  const ranks = children.map((other) => order.findIndex((one) => fitsStep(other, one)));
  const afterEarlier = ranks.findLastIndex((rank) => rank >= 0 && rank < own) + 1;
  const firstLater = ranks.findIndex((rank) => rank > own);
  const suggested = afterEarlier > 0 ? afterEarlier : firstLater >= 0 ? firstLater : children.length;

  const model = vocabulary.typeOf(parent)?.model;
  if (!model) return suggested;
  const name = vocabulary.known(child);
  const names = children.map((other) => vocabulary.known(other));
  const earliest = names.findLastIndex((other) => mustPrecede(model, other, name)) + 1;
  const latest = names.findIndex((other) => mustPrecede(model, name, other));
  return Math.max(earliest, latest < 0 ? suggested : Math.min(suggested, latest));
}

const orders = new WeakMap<ContentModel, Map<string, boolean>>();

function mustPrecede(model: ContentModel, earlier: string, later: string): boolean {
  const known = orders.get(model) ?? new Map<string, boolean>();
  const key = `${earlier} ${later}`;
  if (!known.has(key)) {
    spend(model.terms.length);
    // Names that only a wildcard matches could be anything, and would fill the cache.
    if (known.size > model.terms.length ** 2) known.clear();
    orders.set(model, known.set(key, model.mayFollow(earlier, later) && !model.mayFollow(later, earlier)));
  }
  return known.get(key) as boolean;
}

/** If no order is valid, the children stay as they are, and validation says what is wrong. */
export function arrangeChildren(vocabulary: Vocabulary, parent: WorkingElement): void {
  const model = vocabulary.typeOf(parent)?.model;
  if (!model) return;
  const children = parent.liveChildren;
  const newNames = new Set(children.flatMap((child) => (child.node === undefined ? vocabulary.known(child) : [])));
  if (newNames.size === 1 && children.length > MANY_CHILDREN) return;
  const order = validOrder(
    model,
    children.map((child) => ({ name: vocabulary.known(child), isStored: child.node !== undefined })),
  );
  if (order?.some((index, at) => index !== at))
    parent.children = [...order.map((index) => children[index]), ...parent.children.filter((one) => one.isRemoved)];
}

/**
 * A depth-first search, which tries the given order first. Children of one name keep their order, and so do the stored
 * ones. It gives the indexes of the children in their new order.
 */
function validOrder(model: ContentModel, children: { name: string; isStored: boolean }[]): number[] | undefined {
  const queues = new Map<string, { indexes: number[]; taken: number }>();
  for (const [index, { name }] of children.entries())
    if (!queues.get(name)?.indexes.push(index)) queues.set(name, { indexes: [index], taken: 0 });
  const stored = children.flatMap(({ isStored }, index) => (isStored ? index : []));
  let storedTaken = 0;
  const count = (index: number, change: number): void => {
    (queues.get(children[index].name) as { taken: number }).taken += change;
    if (children[index].isStored) storedTaken += change;
  };
  const candidates = (): number[] =>
    Array.from(queues.values(), ({ indexes, taken }) => indexes[taken])
      .filter((index) => index !== undefined && (!children[index].isStored || index === stored[storedTaken]))
      .sort((a, b) => b - a);

  const order: number[] = [];
  const seen = new Set<string>();
  const stack: { state: ContentState; untried: number[] }[] = [{ state: model.start, untried: candidates() }];
  for (let tries = SPARE_TRIES + TRIES_PER_CHILD * children.length; tries > 0 && stack.length > 0; tries--) {
    spend(queues.size);
    const { state, untried } = stack[stack.length - 1];
    if (order.length === children.length && state.isFinal) return order;
    const index = untried.pop();
    if (index === undefined) {
      stack.pop();
      if (order.length > 0) count(order.pop() as number, -1);
      continue;
    }
    const next = state.next(children[index].name);
    if (!next) continue;
    count(index, 1);
    order.push(index);
    const key = `${Array.from(queues.values(), ({ taken }) => taken)} ${next.key}`;
    stack.push({ state: next, untried: seen.has(key) ? [] : candidates() });
    seen.add(key);
  }
  return undefined;
}
