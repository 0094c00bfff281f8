// Remembers the value of an expression that depends on the focus only through its ancestors. See `joins/invariants.ts`.

import type { Sequence } from '../../items/sequence.ts';
import { combinedOrigin, DOCUMENT, NOWHERE, type Origin, originOfPath, remembering } from '../../joins/invariants.ts';
import type { NodeFocus } from '../../joins/steps.ts';
import { dependenciesOf, readsContextItem } from '../../plan/dependencies.ts';
import type { Expression } from '../../plan/expressions.ts';
import { givesNewNodes } from '../../plan/static-types.ts';
import { forEachChild } from '../../plan/traversal.ts';
import type { Focus } from '../machine.ts';
import { type Compiler, type Operator, operator } from '../operator.ts';

export function withOrigin(compiler: Compiler, expression: Expression, built: Operator): Operator {
  const { machine } = compiler;
  const { variables, usesFocus, usesPosition } = dependenciesOf(expression);
  if (!usesFocus || usesPosition || variables.size > 0 || !machine.uses('hoist')) return built;
  const origin = originOf(compiler, expression);
  if (!origin || givesNewNodes(expression)) return built;
  if (expression.op === 'root') return { ...built, origin };
  const ofRun = machine.perRun(() => remembering(origin, built.evaluate));
  const known = (focus: NodeFocus): Sequence => ofRun()(focus);
  // From the outermost focus everything runs anew, so that the plan shows it.
  const isInner = (focus: Focus): focus is NodeFocus =>
    focus?.segment !== undefined && focus !== machine.outermostFocus;
  return operator((focus) => (isInner(focus) ? known(focus) : built.evaluate(focus)), {
    write: (focus, output) => (isInner(focus) ? output.add(known(focus)) : built.write(focus, output)),
    firstString: (focus) => (isInner(focus) && origin(focus) === undefined ? built.firstString?.(focus) : undefined),
    isStreamed: built.isStreamed,
    origin,
  });
}

function originOf(compiler: Compiler, expression: Expression): Origin | undefined {
  if (expression.op === 'root') return DOCUMENT;
  if (expression.op === 'path' && expression.operands[0].op === 'contextItem')
    return originOfPath(compiler.steps(expression.steps));
  if (readsContextItem(expression)) return undefined;
  const origins: (Origin | undefined)[] = [];
  forEachChild(expression, (child, { hasOwnFocus }) => {
    origins.push(hasOwnFocus || !dependenciesOf(child).usesFocus ? NOWHERE : compiler.compile(child).origin);
  });
  return combinedOrigin(origins);
}
