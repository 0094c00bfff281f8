// Looks for a small change to a step that selects nothing. A change is taken only if it has been run, and selects nodes.

import type { Name } from '../../../nodes/names.ts';
import { Kind } from '../../../nodes/node-table.ts';
import { ANY_NODE } from '../../items/sequence-types.ts';
import type { AxisStep } from '../../plan/expressions.ts';
import { isSameWord, namesLike } from '../names.ts';
import type { Reach, StepFollower } from './reach.ts';

export interface Repair {
  /** The step as it should be. */
  step: AxisStep;
  name: Name;
  reach: Reach;
}

const MAX_TRIALS = 12;

/** Whether it tests for an element or an attribute by its local name. */
export function isNamed({ test: { nodeKind, localName } }: AxisStep): boolean {
  return localName !== null && (nodeKind === Kind.Element || nodeKind === Kind.Attribute);
}

export function findRepair(written: AxisStep, from: Reach, follower: StepFollower): Repair | undefined {
  if (!isNamed(written)) return undefined;
  for (const { step, name } of trialsFor(written, from).slice(0, MAX_TRIALS)) {
    const reach = follower.follow(from, step);
    if (reach.nodes.size > 0) return { step, name, reach };
  }
  return undefined;
}

/** The likeliest first: the same word, then the same word at another depth, and last a near spelling. */
function trialsFor(written: AxisStep, { documents }: Reach): Omit<Repair, 'reach'>[] {
  const { axis, test, isAtAnyDepth } = written;
  const localName = test.localName as string;
  const isDown = axis === 'child' || axis === 'attribute';
  const kinds = [test.nodeKind as Kind];
  if (isDown) kinds.push(axis === 'child' ? Kind.Attribute : Kind.Element);
  const trials = kinds.flatMap((nodeKind) =>
    namesLike(documents, nodeKind, localName).map((name) => ({
      name,
      step: {
        ...written,
        axis: isDown ? (nodeKind === Kind.Attribute ? 'attribute' : 'child') : axis,
        test: { ...ANY_NODE, nodeKind, namespace: name.namespace, localName: name.localName },
      } satisfies AxisStep,
    })),
  );
  const sameWord = trials.filter(({ name }) => isSameWord(name, localName));
  const likely = sameWord.length > 0 ? sameWord : trials;
  if (!isDown || isAtAnyDepth) return likely;
  return [...likely, ...likely.map(({ name, step }) => ({ name, step: { ...step, isAtAnyDepth: true } }))];
}
