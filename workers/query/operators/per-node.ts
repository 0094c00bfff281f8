import type { ExpressionOf } from '../plan/expressions.ts';
import { NodeResults } from '../trees/node-results.ts';
import { type Compiler, type Operator, operator } from './operator.ts';

/** Results are kept for the nodes of one tree, the first that is asked about in a run. */
export function compilePerNode(compiler: Compiler, { key, operands }: ExpressionOf<'perNode'>): Operator {
  const { machine } = compiler;
  const { evaluate } = compiler.compile(operands[0]);
  const shared = machine.sharedResults.get(key) ?? machine.perRun(() => new NodeResults());
  machine.sharedResults.set(key, shared);
  return operator((focus) => {
    if (!focus?.segment) return evaluate(focus);
    const results = shared();
    results.tree ??= focus.segment;
    if (results.tree !== focus.segment) return evaluate(focus);
    let result = results.get(focus.node);
    if (result === undefined) {
      result = evaluate(focus);
      results.set(focus.node, result);
    }
    return result;
  });
}
