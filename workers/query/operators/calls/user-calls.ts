// Functions that a query declares. A function's call to itself as its last act becomes a loop, and needs no stack.

import { spend } from '../../../budget/task-budget.ts';
import { qualifiedName } from '../../../nodes/names.ts';
import { BudgetExceeded } from '../../../protocol/errors.ts';
import type { Span } from '../../errors.ts';
import { coerce } from '../../items/matching.ts';
import { itemAt, type NodeItem, type Sequence } from '../../items/sequence.ts';
import type { SequenceType } from '../../items/sequence-types.ts';
import { isSubtype } from '../../items/subtypes.ts';
import type { Expression, ExpressionOf, UserFunction } from '../../plan/expressions.ts';
import { staticTypeOf } from '../../plan/static-types.ts';
import type { Tree } from '../../trees/tree.ts';
import { type CompiledFunction, type Compiler, type Evaluate, type Operator, operator } from '../operator.ts';

/** Recursion that goes on longer is taken to be endless. */
const MAX_TAIL_CALLS = 2_000_000;

/** What a call in tail position gives instead of a value: the arguments to run the function with again. */
class TailCall {
  readonly args: Sequence[];

  constructor(args: Sequence[]) {
    this.args = args;
  }
}

/** The operators between these calls and the body must pass a value on without looking at it. */
export function tailCallsIn(body: Expression, callee: UserFunction): Set<Expression> {
  const calls = new Set<Expression>();
  const visit = (expression: Expression): void => {
    if (expression.op === 'userCall' && expression.callee === callee) calls.add(expression);
    else if (expression.op === 'if') expression.operands.slice(1).forEach(visit);
    else if (expression.op === 'flwor' && expression.clauses.every(({ op }) => op === 'let'))
      visit(expression.operands[0]);
  };
  visit(body);
  return calls;
}

/** Undefined if the expression is sure to have the type already. */
export function conversionOf(
  compiler: Compiler,
  expression: Expression,
  type: SequenceType,
  describeRole: () => string,
  at: Span = expression.at,
): ((value: Sequence) => Sequence) | undefined {
  if (isSubtype(staticTypeOf(expression), type) && type.item.kind !== 'function') return undefined;
  return (value) => {
    compiler.machine.at = at;
    return coerce(value, type, describeRole);
  };
}

export function compileFunction(
  compiler: Compiler,
  { name, parameters, signature, isRemembered }: UserFunction,
  plan: Expression,
): CompiledFunction {
  const { machine } = compiler;
  for (const parameter of parameters) compiler.slotOf(parameter);
  const { evaluate, write } = compiler.compile(plan);
  const convert = conversionOf(compiler, plan, signature.result, () => `the result of ${qualifiedName(name)}()`);
  const { size } = compiler;

  const run = (locals: unknown[]): Sequence => {
    spend(1);
    let result = machine.withLocals(locals, evaluate) as Sequence | TailCall;
    for (let calls = 0; result instanceof TailCall; calls++) {
      if (calls > MAX_TAIL_CALLS)
        throw new BudgetExceeded(`${qualifiedName(name)}() has called itself ${MAX_TAIL_CALLS} times without end`);
      spend(1);
      for (let index = 0; index < result.args.length; index++) locals[index] = result.args[index];
      result = machine.withLocals(locals, evaluate) as Sequence | TailCall;
    }
    return convert ? convert(result) : result;
  };
  if (isRemembered) return remembering(compiler, size, run);
  if (convert || compiler.tailCalls.size > 0) return { size, run, write: (locals, output) => output.add(run(locals)) };
  return {
    size,
    run,
    write(locals, output) {
      spend(1);
      machine.withLocals(locals, (focus) => write(focus, output));
    },
  };
}

function remembering({ machine }: Compiler, size: number, compute: CompiledFunction['run']): CompiledFunction {
  const results = machine.perRun(() => new Map<Tree, Map<number, Sequence>>());
  const run = (locals: unknown[]): Sequence => {
    const { segment, node } = itemAt(locals[0] as Sequence, 0) as NodeItem;
    const ofTree = results().get(segment) ?? new Map<number, Sequence>();
    results().set(segment, ofTree);
    const result = ofTree.get(node) ?? compute(locals);
    ofTree.set(node, result);
    return result;
  };
  return { size, run, write: (locals, output) => output.add(run(locals)) };
}

export function compileUserCall(compiler: Compiler, expression: ExpressionOf<'userCall'>): Operator {
  const { callee, operands } = expression;
  const args = operands.map((operand, index): Evaluate => {
    const { evaluate } = compiler.compile(operand);
    const role = (): string => `argument ${index + 1} of ${qualifiedName(callee.name)}()`;
    const convert = conversionOf(compiler, operand, callee.signature.parameters[index], role);
    return convert ? (focus) => convert(evaluate(focus)) : evaluate;
  });
  if (compiler.tailCalls.has(expression))
    return operator((focus) => new TailCall(args.map((argument) => argument(focus))) as unknown as Sequence);

  const compiled = compiler.userFunction(callee);
  const localsFor: Evaluate<unknown[]> = (focus) => {
    const locals = new Array(compiled().size);
    for (let index = 0; index < args.length; index++) locals[index] = args[index](focus);
    return locals;
  };
  return operator((focus) => compiled().run(localsFor(focus)), {
    write: (focus, output) => compiled().write(localsFor(focus), output),
  });
}
