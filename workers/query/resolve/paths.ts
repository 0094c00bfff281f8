// Resolves paths. Axis steps that follow one another share one `path`, which is what the joins work on.

import { Kind } from '../../nodes/node-table.ts';
import { ANY_NODE, type NodeType } from '../items/sequence-types.ts';
import type { AxisStep, Expression } from '../plan/expressions.ts';
import type { Axis } from '../syntax/syntax.ts';
import type { NodeTestSyntax, SyntaxOf } from '../syntax/xquery/tree.ts';
import { nodeTypeOf } from '../syntax/xquery/type-meanings.ts';
import type { Names } from './names.ts';
import type { Scope } from './scope.ts';

export function resolvePath(scope: Scope, { steps, at }: SyntaxOf<'path'>): Expression {
  const isRelative = steps[0]?.separator === '';
  let start: Expression = isRelative
    ? { op: 'contextItem', operands: [], at: steps[0].at }
    : { op: 'root', operands: [], at: { ...at, to: at.from + 1 } };
  let axisSteps: AxisStep[] = [];
  const pathUpTo = (to: number): Expression =>
    axisSteps.length === 0 ? start : { op: 'path', steps: axisSteps, operands: [start], at: { ...at, to } };

  for (const step of steps) {
    const isAtAnyDepth = step.separator === '//';
    if ('axis' in step) {
      const { axis } = step;
      const test = nodeTestOf(step.test, axis, scope.names);
      axisSteps.push({ at: step.at, isAtAnyDepth, axis, test, predicates: step.predicates.map(scope.resolve) });
    } else if (step.separator === '') start = scope.resolve(step.expression);
    else {
      const slashes = { ...step.at, to: step.at.from + 2 };
      if (isAtAnyDepth)
        axisSteps.push({
          at: slashes,
          isAtAnyDepth: false,
          axis: 'descendant-or-self',
          test: ANY_NODE,
          predicates: [],
        });
      const left = pathUpTo(isAtAnyDepth ? slashes.to : slashes.from);
      start = { op: 'slash', operands: [left, scope.resolve(step.expression)], at: { ...at, to: step.at.to } };
      axisSteps = [];
    }
  }
  return pathUpTo(at.to);
}

function nodeTestOf(test: NodeTestSyntax, axis: Axis, names: Names): NodeType {
  if (test.kind !== 'name') return nodeTypeOf(test, names);
  const { name } = test;
  const nodeKind = axis === 'attribute' ? Kind.Attribute : axis === 'namespace' ? Kind.Namespace : Kind.Element;
  const defaultNamespace = nodeKind === Kind.Element ? names.namespaces.get('') : '';
  return { kind: 'node', nodeKind, ...names.patternOf(name, defaultNamespace) };
}
