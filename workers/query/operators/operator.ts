// An expression compiled to closures. Each way of using its value has its own closure, so that an operator can answer
// "how many?" or "any?" without making the items.

import type { Span } from '../errors.ts';
import type { QName } from '../items/atomic.ts';
import { effectiveBoolean } from '../items/atomise.ts';
import { countOf, type FunctionItem, type Sequence } from '../items/sequence.ts';
import type { Origin } from '../joins/invariants.ts';
import type { Step } from '../joins/steps.ts';
import type { StaticContext } from '../plan/context.ts';
import type { AxisStep, Expression, GlobalVariable, UserFunction, Variable } from '../plan/expressions.ts';
import type { Focus, Machine } from './machine.ts';
import { CountOutput, ListOutput, type Output } from './outputs.ts';

export type Evaluate<Result = Sequence> = (focus: Focus) => Result;
export type Write = (focus: Focus, output: Output) => void;

export interface Operator {
  evaluate: Evaluate;
  /** The effective boolean value. */
  test: Evaluate<boolean>;
  count: Evaluate<number>;
  write: Write;
  /** Set if `write` makes the items one by one, and stops when the output wants no more. */
  isStreamed: boolean;
  /** For a path: the string value of its first node, null if it has none, or undefined if it has no quick way to tell. */
  firstString?: Evaluate<string | null | undefined>;
  /** Set if the value depends on the focus only through some of its ancestors. */
  origin?: Origin;
}

/** Fills in the other ways from `evaluate`. */
export function operator(evaluate: Evaluate, shortcuts: Partial<Operator> = {}): Operator {
  return {
    evaluate,
    test: shortcuts.test ?? ((focus) => effectiveBoolean(evaluate(focus))),
    count: shortcuts.count ?? ((focus) => countOf(evaluate(focus))),
    write: shortcuts.write ?? ((focus, output) => output.add(evaluate(focus))),
    isStreamed: shortcuts.isStreamed ?? false,
    firstString: shortcuts.firstString,
    origin: shortcuts.origin,
  };
}

export const booleanOperator = (test: Evaluate<boolean>): Operator => operator(test, { test });

/** Fills in the other ways from `write`. */
export function streamedOperator(write: Write): Operator {
  const evaluate: Evaluate = (focus) => {
    const output = new ListOutput();
    write(focus, output);
    return output.sequence;
  };
  const count: Evaluate<number> = (focus) => {
    const output = new CountOutput();
    write(focus, output);
    return output.count;
  };
  return operator(evaluate, { write, count, isStreamed: true });
}

/** The operator's first items: all of them, or at least so many. */
export function firstItems(source: Operator, focus: Focus, count: number): Sequence {
  if (!source.isStreamed) return source.evaluate(focus);
  const output = new ListOutput(count);
  if (count > 0) source.write(focus, output);
  return output.sequence;
}

/** A user's function, ready to run. */
export interface CompiledFunction {
  /** How many slots its locals need. The arguments come first. */
  size: number;
  /** Takes locals whose arguments are converted already. */
  run(locals: unknown[]): Sequence;
  write(locals: unknown[], output: Output): void;
}

/** Compiles the expressions of one body: that of the query, a global variable or a function. */
export interface Compiler {
  readonly machine: Machine;
  /** How many slots have been given out. */
  readonly size: number;
  /** Whether the expression being compiled may run many times. */
  readonly isInLoop: boolean;
  /** The calls that a function makes to itself as its last act. */
  readonly tailCalls: ReadonlySet<Expression>;
  compile(expression: Expression): Operator;
  /** Compiles something that is evaluated for each item of a sequence. */
  inLoop<Result>(compile: () => Result): Result;
  steps(written: AxisStep[]): Step[];
  newSlot(): number;
  slotOf(variable: Variable): number;
  /** Makes the variable lazy, and gives a second slot. While its own is empty, reading it calls the function in that one. */
  makeLazy(variable: Variable): number;
  /** Compiles an expression that reads no local variable, with locals of its own. */
  compileAlone(expression: Expression): Operator;
  /** A compiler for the body of an inline function. */
  forInlineFunction(): Compiler;
  globalValue(variable: GlobalVariable): Evaluate;
  userFunction(callee: UserFunction): () => CompiledFunction;
  findFunction(name: QName, arity: number, context: StaticContext, at: Span, focus: Focus): FunctionItem | undefined;
}
