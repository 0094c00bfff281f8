// Turns a plan into operators. This file only chooses who compiles each kind of expression, and keeps the slots.

import { fail, QueryError, type Span } from '../errors.ts';
import type { QName } from '../items/atomic.ts';
import { describeMismatch, matchesType } from '../items/matching.ts';
import type { FunctionItem, Sequence } from '../items/sequence.ts';
import { writeSequenceType } from '../items/sequence-types.ts';
import type { Step } from '../joins/steps.ts';
import type { StaticContext } from '../plan/context.ts';
import type { AxisStep, Expression, GlobalVariable, UserFunction, Variable } from '../plan/expressions.ts';
import { compileCall } from './calls/built-in-calls.ts';
import {
  compileDynamicCall,
  compileFunctionReference,
  compileInlineFunction,
  findFunction,
} from './calls/function-items.ts';
import { compileFunction, compileUserCall, tailCallsIn } from './calls/user-calls.ts';
import { compileSorted } from './column-operators.ts';
import { compileComparison, compileNodeComparison } from './comparisons.ts';
import { compileDocument, compileElement, compileLeaf } from './constructors.ts';
import { compileIf, compileLogic, compileOnce, compileSwitch, compileTry, oncePerRun } from './control.ts';
import { compileFlwor } from './flwor/flwor.ts';
import type { Focus, Machine } from './machine.ts';
import { compileArray, compileLookup, compileMap } from './maps-and-arrays.ts';
import { type CompiledFunction, type Compiler, type Evaluate, type Operator, operator } from './operator.ts';
import { compileFilter } from './paths/filter.ts';
import { withOrigin } from './paths/origins.ts';
import { compilePath, compileRoot } from './paths/path.ts';
import { compileSetOperation, compileSimpleMap, compileSlash } from './paths/slash.ts';
import { compileSteps } from './paths/steps.ts';
import { compilePerNode } from './per-node.ts';
import { compileArithmetic, compileCast, compileRange, compileSequence, compileTypeTest } from './values.ts';
import { compileXPath1Comparison, compileXPath1Conversion, compileXPath1Id } from './xpath1.ts';

/** `values` give those of the variables that it was compiled with, in their order. */
export interface OpenOperator {
  evaluate(focus: Focus, values: (() => Sequence)[]): Sequence;
  test(focus: Focus, values: (() => Sequence)[]): boolean;
}

/** What all the bodies of a program share while it runs. */
export class Linker {
  readonly machine: Machine;
  /** The focus in which global variables are evaluated. */
  initialFocus: () => Focus = () => undefined;
  private readonly globals: () => Map<GlobalVariable, Sequence | QueryError | typeof UNDER_WAY>;
  private readonly initialisers = new Map<GlobalVariable, Evaluate>();
  private readonly functions = new Map<UserFunction, CompiledFunction>();

  constructor(machine: Machine) {
    this.machine = machine;
    this.globals = machine.perRun(() => new Map());
  }

  /** For a body of its own, whose locals the caller provides. */
  newCompiler(): Compiler {
    return new BodyCompiler(this, false);
  }

  /** Compiles a plan that has been optimised, with locals of its own. */
  compileBody(plan: Expression, isInLoop = false): Operator {
    const { machine } = this;
    const compiler = new BodyCompiler(this, isInLoop);
    const body = compiler.compile(plan);
    if (compiler.size === 0) return body;
    const withLocals =
      <Args extends unknown[], Result>(run: (...args: Args) => Result) =>
      (...args: Args): Result =>
        machine.withLocals(new Array(compiler.size), () => run(...args));
    const { evaluate, test, count, write, isStreamed } = body;
    return {
      evaluate: withLocals(evaluate),
      test: withLocals(test),
      count: withLocals(count),
      write: withLocals(write),
      isStreamed,
    };
  }

  /** Compiles a plan that reads local variables which it does not bind. Each is asked for when first read. */
  compileOpen(plan: Expression, variables: Variable[]): OpenOperator {
    const { machine } = this;
    const compiler = new BodyCompiler(this, true);
    const slots = variables.map((variable) => compiler.makeLazy(variable));
    const { evaluate, test } = compiler.compile(plan);
    const open =
      <Result>(run: Evaluate<Result>) =>
      (focus: Focus, values: (() => Sequence)[]): Result => {
        if (compiler.size === 0) return run(focus);
        const locals = new Array(compiler.size);
        for (let index = 0; index < slots.length; index++) locals[slots[index]] = values[index];
        return machine.withLocals(locals, () => run(focus));
      };
    return { evaluate: open(evaluate), test: open(test) };
  }

  setGlobal(variable: GlobalVariable, value: Sequence): void {
    this.globals().set(variable, checked(variable, value));
  }

  globalValue(variable: GlobalVariable): Sequence {
    const globals = this.globals();
    const known = globals.get(variable);
    const name = (): string => `$${variable.name.localName}`;
    if (known === UNDER_WAY) fail('XQDY0054', `the value of ${name()} depends on itself`, variable.at);
    if (known instanceof QueryError) throw known;
    if (known !== undefined) return known;
    globals.set(variable, UNDER_WAY);
    try {
      if (!variable.value)
        fail('XPDY0002', `the variable ${name()} has no value; give it one in \`variables\``, variable.at);
      const evaluate =
        this.initialisers.get(variable) ?? this.compileBody(this.machine.program.planOf(variable.value)).evaluate;
      this.initialisers.set(variable, evaluate);
      this.setGlobal(variable, evaluate(this.initialFocus()));
      return this.globalValue(variable);
    } catch (error) {
      globals.delete(variable);
      if (!(error instanceof QueryError)) throw error;
      // A caller that goes on after an error would otherwise evaluate the variable again for each of its nodes.
      error.at ??= this.machine.at;
      globals.set(variable, error);
      this.machine.uncatchable.add(error);
      throw error;
    }
  }

  userFunction(callee: UserFunction): CompiledFunction {
    let compiled = this.functions.get(callee);
    if (!compiled) {
      const plan = this.machine.program.planOfFunction(callee);
      compiled = compileFunction(new BodyCompiler(this, true, tailCallsIn(plan, callee)), callee, plan);
      this.functions.set(callee, compiled);
    }
    return compiled;
  }
}

const UNDER_WAY = Symbol('under way');

function checked({ name, type, at }: GlobalVariable, value: Sequence): Sequence {
  if (!type || matchesType(value, type)) return value;
  fail(
    'XPTY0004',
    `expected ${writeSequenceType(type)} as $${name.localName}, found ${describeMismatch(value, type)}`,
    at,
  );
}

class BodyCompiler implements Compiler {
  readonly machine: Machine;
  readonly tailCalls: ReadonlySet<Expression>;
  size = 0;
  isInLoop: boolean;
  private readonly linker: Linker;
  private readonly slots = new Map<Variable, number>();
  private readonly lazy = new Map<Variable, number>();
  /** A predicate is compiled whole and as a condition on sets. Sharing its parts keeps that linear, and the plan single. */
  private readonly operators = new Map<Expression, Operator>();
  private readonly compiledSteps = new Map<AxisStep[], Step[]>();

  constructor(linker: Linker, isInLoop: boolean, tailCalls: ReadonlySet<Expression> = new Set()) {
    this.linker = linker;
    this.machine = linker.machine;
    this.isInLoop = isInLoop;
    this.tailCalls = tailCalls;
  }

  compile(expression: Expression): Operator {
    const compiled = this.operators.get(expression) ?? withOrigin(this, expression, this.build(expression));
    this.operators.set(expression, compiled);
    return compiled;
  }

  inLoop<Result>(compile: () => Result): Result {
    const { isInLoop } = this;
    this.isInLoop = true;
    const result = compile();
    this.isInLoop = isInLoop;
    return result;
  }

  steps(written: AxisStep[]): Step[] {
    const steps = this.compiledSteps.get(written) ?? compileSteps(this, written);
    this.compiledSteps.set(written, steps);
    return steps;
  }

  newSlot(): number {
    return this.size++;
  }

  slotOf(variable: Variable): number {
    const slot = this.slots.get(variable) ?? this.newSlot();
    this.slots.set(variable, slot);
    return slot;
  }

  makeLazy(variable: Variable): number {
    const slot = this.lazy.get(variable) ?? this.newSlot();
    this.lazy.set(variable, slot);
    return slot;
  }

  compileAlone(expression: Expression): Operator {
    return this.linker.compileBody(expression, true);
  }

  forInlineFunction(): Compiler {
    return new BodyCompiler(this.linker, true);
  }

  globalValue(variable: GlobalVariable): Evaluate {
    return oncePerRun(this, () => this.linker.globalValue(variable));
  }

  userFunction(callee: UserFunction): () => CompiledFunction {
    let compiled: CompiledFunction | undefined;
    return () => {
      compiled ??= this.linker.userFunction(callee);
      return compiled;
    };
  }

  findFunction(name: QName, arity: number, context: StaticContext, at: Span, focus: Focus): FunctionItem | undefined {
    return findFunction(this, { name, arity, context, at }, focus);
  }

  private variable(variable: Variable): Evaluate {
    const { machine } = this;
    const slot = this.slotOf(variable);
    const computeSlot = this.lazy.get(variable);
    if (computeSlot === undefined) return () => machine.locals[slot] as Sequence;
    return () => {
      const { locals } = machine;
      locals[slot] ??= (locals[computeSlot] as () => Sequence)();
      return locals[slot] as Sequence;
    };
  }

  private build(expression: Expression): Operator {
    switch (expression.op) {
      case 'literal': {
        const { value } = expression;
        return operator(() => value);
      }
      case 'variable':
        return operator(this.variable(expression.variable));
      case 'global':
        return operator(this.globalValue(expression.variable));
      case 'contextItem':
        return operator((focus) => {
          this.machine.at = expression.at;
          return this.machine.contextValue(focus);
        });
      case 'sequence':
        return compileSequence(this, expression);
      case 'range':
        return compileRange(this, expression);
      case 'root':
        return compileRoot(this, expression);
      case 'path':
        return compilePath(this, expression);
      case 'slash':
        return compileSlash(this, expression);
      case 'simpleMap':
        return compileSimpleMap(this, expression);
      case 'filter':
        return compileFilter(this, expression);
      case 'sorted':
        return compileSorted(this, expression);
      case 'union':
      case 'intersect':
      case 'except':
        return compileSetOperation(this, expression);
      case 'and':
      case 'or':
        return compileLogic(this, expression);
      case 'arithmetic':
      case 'unary':
        return compileArithmetic(this, expression);
      case 'valueComparison':
      case 'generalComparison':
        return compileComparison(this, expression);
      case 'nodeComparison':
        return compileNodeComparison(this, expression);
      case 'xpath1Comparison':
        return compileXPath1Comparison(this, expression);
      case 'xpath1Conversion':
        return compileXPath1Conversion(this, expression);
      case 'xpath1Id':
        return compileXPath1Id(this, expression);
      case 'instanceOf':
      case 'treat':
        return compileTypeTest(this, expression);
      case 'cast':
      case 'castable':
        return compileCast(this, expression);
      case 'if':
        return compileIf(this, expression);
      case 'switch':
        return compileSwitch(this, expression);
      case 'try':
        return compileTry(this, expression);
      case 'once':
        return compileOnce(this, expression);
      case 'perNode':
        return compilePerNode(this, expression);
      case 'flwor':
        return compileFlwor(this, expression);
      case 'call':
        return compileCall(this, expression);
      case 'userCall':
        return compileUserCall(this, expression);
      case 'dynamicCall':
        return compileDynamicCall(this, expression);
      case 'functionReference':
        return compileFunctionReference(this, expression);
      case 'inlineFunction':
        return compileInlineFunction(this, expression);
      case 'map':
        return compileMap(this, expression);
      case 'array':
        return compileArray(this, expression);
      case 'lookup':
        return compileLookup(this, expression);
      case 'element':
        return compileElement(this, expression);
      case 'document':
        return compileDocument(this, expression);
      case 'attribute':
      case 'text':
      case 'comment':
      case 'instruction':
      case 'namespace':
        return compileLeaf(this, expression);
    }
  }
}
