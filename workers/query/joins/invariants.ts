// Parts of a predicate that have the same value for many nodes, such as `max(//e/@v)` throughout a document, or
// `count(../e)` among siblings. Each is evaluated once for the ancestors that it starts from, and then remembered.

import { LRUCache } from 'lru-cache';
import { Kind } from '../../nodes/node-table.ts';
import { isNamespaceNode, rootOf } from '../trees/data-model.ts';
import type { Tree } from '../trees/tree.ts';
import type { NodeFocus, Step } from './steps.ts';
import { walkSteps } from './walk.ts';

/**
 * Names the nodes that an expression starts from. Within a segment, equal origins give equal values.
 * Undefined where they hold so little that remembering would cost more than evaluating.
 */
export type Origin = (focus: NodeFocus) => number | string | undefined;

/** The origin of what reads no node at all. */
export const NOWHERE: Origin = () => 0;
export const DOCUMENT: Origin = ({ segment, node }) => rootOf(segment, node);

const MIN_NODES_BELOW = 32;
/** Nodes that are visited in document order return to an outer list after each inner one. */
const ORIGINS_REMEMBERED = 16;

const isUpward = ({ direction }: Step): boolean => direction === 'parent' || direction.startsWith('ancestor');

/** How many of the leading steps go up. */
export function upwardSteps(steps: Step[]): number {
  const other = steps.findIndex((step) => !isUpward(step));
  return other < 0 ? steps.length : other;
}

/** Undefined unless a relative path first goes up, and then reads more than an attribute. */
export function originOfPath(steps: Step[]): Origin | undefined {
  const ups = steps.slice(0, upwardSteps(steps));
  const rest = steps.slice(ups.length);
  if (ups.length === 0 || (rest.length === 1 && rest[0].direction === 'child' && rest[0].test.kind === Kind.Attribute))
    return undefined;
  return ({ segment, node }) => {
    const tops = walkSteps(segment, [node], ups);
    const [outermost] = tops;
    if (tops.length === 0 || isNamespaceNode(outermost)) return undefined;
    if (segment.nodes.end(outermost) - outermost < MIN_NODES_BELOW) return undefined;
    return tops.length === 1 ? outermost : tops.join();
  };
}

/** The origin of an expression, from those of its operands. Undefined if one of them depends on the focus itself. */
export function combinedOrigin(operands: (Origin | undefined)[]): Origin | undefined {
  if (operands.includes(undefined)) return undefined;
  const origins = [...new Set(operands as Origin[])].filter((origin) => origin !== NOWHERE);
  if (origins.length <= 1) return origins[0] ?? NOWHERE;
  return (focus) => {
    const names = origins.map((origin) => origin(focus));
    return names.includes(undefined) ? undefined : names.join(' ');
  };
}

/** What has been made for the latest few origins in one segment. */
export class ByOrigin<Value> {
  private segment: Tree | undefined;
  private latest: { origin: number | string; value: Value } | undefined;
  private earlier: LRUCache<number | string, { origin: number | string; value: Value }> | undefined;

  get(segment: Tree, origin: number | string, make: () => Value): Value {
    if (segment !== this.segment) {
      this.segment = segment;
      this.latest = undefined;
      this.earlier?.clear();
    }
    if (this.latest?.origin === origin) return this.latest.value;
    const entry = this.earlier?.get(origin) ?? { origin, value: make() };
    if (this.latest) {
      this.earlier ??= new LRUCache({ max: ORIGINS_REMEMBERED });
      this.earlier.set(this.latest.origin, this.latest);
    }
    this.latest = entry;
    return entry.value;
  }
}

export function remembering<Value>(
  originOf: Origin,
  evaluate: (focus: NodeFocus) => Value,
): (focus: NodeFocus) => Value {
  const values = new ByOrigin<Value>();
  return (focus) => {
    const origin = originOf(focus);
    return origin === undefined ? evaluate(focus) : values.get(focus.segment, origin, () => evaluate(focus));
  };
}
