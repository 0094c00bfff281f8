// Turns a syntax tree into closures. Every type is known beforehand, so type errors are reported before anything runs.

import { FUNCTIONS, type FunctionDefinition, type ParameterType } from '../functions/functions.ts';
import { ArgumentError } from '../functions/regex.ts';
import { combinedOrigin, DOCUMENT, NOWHERE, type Origin, originOfPath, remembering } from '../joins/invariants.ts';
import type { PathEvaluator } from '../joins/paths.ts';
import { SimplePath } from '../joins/simple-paths.ts';
import type { Focus } from '../joins/steps.ts';
import { type Arithmetic, type Expression, operandsOf, type PathExpression } from '../syntax/syntax.ts';
import type { NodeSet } from '../values/node-set.ts';
import type { StaticContext } from '../xpath1/static-context.ts';
import { type Atom, compare, toBoolean, toNumber, toText, type Value, type ValueType } from '../xpath1/values.ts';
import { type Compiled, StepCompiler } from './compile-steps.ts';

type Evaluate<Result> = (focus: Focus | undefined) => Result;

const ARITHMETIC: Record<Arithmetic, (left: number, right: number) => number> = {
  '+': (left, right) => left + right,
  '-': (left, right) => left - right,
  '*': (left, right) => left * right,
  div: (left, right) => left / right,
  mod: (left, right) => left % right,
};
const CONVERSIONS = { string: toText, number: toNumber, boolean: toBoolean };

function constantOf(value: Atom): Compiled {
  return { type: typeof value as ValueType, evaluate: () => value, constant: value, origin: NOWHERE };
}

export class Compiler {
  private readonly context: StaticContext;
  private readonly paths: PathEvaluator;
  private readonly steps: StepCompiler;
  private readonly compiled = new Map<Expression, Compiled>();

  constructor(context: StaticContext, paths: PathEvaluator) {
    this.context = context;
    this.paths = paths;
    this.steps = new StepCompiler(context, (expression) => this.compile(expression));
  }

  compile(expression: Expression): Compiled {
    const compiled = this.compiled.get(expression) ?? this.remembered(expression, this.build(expression));
    this.compiled.set(expression, compiled);
    return compiled;
  }

  private remembered(expression: Expression, built: Compiled): Compiled {
    const origin = this.originOf(expression);
    if (!origin || built.constant !== undefined) return built;
    const { evaluate } = built;
    const known = remembering(origin, evaluate);
    // From the outermost focus everything runs anew, so that the plan shows it.
    return { ...built, origin, evaluate: (focus) => (focus === this.paths.outermostFocus ? evaluate : known)(focus) };
  }

  private originOf(expression: Expression): Origin | undefined {
    const origins = operandsOf(expression).map((operand) => this.compile(operand).origin);
    if (expression.type === 'path' && typeof expression.start === 'string')
      return expression.start === 'root' ? DOCUMENT : originOfPath(this.steps.steps(expression.steps));
    if (expression.type !== 'call') return combinedOrigin(origins);
    const { implicit, defaultsToContext } = FUNCTIONS.get(expression.name) as FunctionDefinition;
    if (implicit === 'focus' || (defaultsToContext && origins.length === 0)) return undefined;
    return combinedOrigin(implicit === 'documents' ? [...origins, DOCUMENT] : origins);
  }

  private build(expression: Expression): Compiled {
    switch (expression.type) {
      case 'literal':
        return constantOf(expression.value);
      case 'variable':
        return constantOf(this.context.variable(expression.name, expression));
      case 'negation': {
        const { evaluate, constant } = this.compile(expression.operand);
        return constant === undefined
          ? { type: 'number', evaluate: (focus) => -toNumber(evaluate(focus)) }
          : constantOf(-toNumber(constant));
      }
      case 'arithmetic': {
        const [left, right] = [this.converted(expression.left, 'number'), this.converted(expression.right, 'number')];
        const apply = ARITHMETIC[expression.operator];
        return { type: 'number', evaluate: (focus) => apply(left(focus) as number, right(focus) as number) };
      }
      case 'comparison': {
        const [left, right] = this.sides(expression);
        return { type: 'boolean', evaluate: (focus) => compare(expression.operator, left(focus), right(focus)) };
      }
      case 'logic': {
        const [left, right] = this.sides(expression);
        const decisive = expression.operator === 'or';
        return {
          type: 'boolean',
          evaluate: (focus) => (toBoolean(left(focus)) === decisive ? decisive : toBoolean(right(focus))),
        };
      }
      case 'union': {
        const left = this.nodes(expression.left, "before '|'");
        const right = this.nodes(expression.right, "after '|'");
        return { type: 'node-set', evaluate: (focus) => left(focus).union(right(focus)) };
      }
      case 'filter': {
        const base = this.nodes(expression.base, "before '['");
        const predicates = expression.predicates.map((predicate) => this.steps.predicate(predicate));
        return {
          type: 'node-set',
          evaluate: (focus) => predicates.reduce((set, predicate) => this.paths.filter(set, predicate), base(focus)),
        };
      }
      case 'path': {
        const near = expression.start === 'context' ? SimplePath.of(this.steps.steps(expression.steps)) : undefined;
        return { type: 'node-set', evaluate: this.path(expression), near };
      }
      case 'call':
        return this.call(expression);
    }
  }

  private sides({ left, right }: { left: Expression; right: Expression }): Evaluate<Value>[] {
    return [this.compile(left).evaluate, this.compile(right).evaluate];
  }

  nodes(expression: Expression, where: string): Evaluate<NodeSet> {
    const { type, evaluate } = this.compile(expression);
    if (type !== 'node-set') this.context.fail(expression, `expected nodes ${where}, found a ${type}`);
    return evaluate as Evaluate<NodeSet>;
  }

  private path({ start, steps: written }: PathExpression): Evaluate<NodeSet> {
    const base = typeof start === 'object' ? this.nodes(start, "before '/'") : undefined;
    const steps = this.steps.steps(written);
    if (base) return (focus) => this.paths.follow(base(focus), steps, focus);
    return start === 'root' ? this.paths.absolute(steps) : this.paths.relative(steps);
  }

  private call(expression: Extract<Expression, { type: 'call' }>): Compiled {
    const { name, operands } = expression;
    const definition = FUNCTIONS.get(name);
    if (!definition)
      this.context.fail(
        expression,
        `expected a known function, found ${name}(). Known: ${[...FUNCTIONS.keys()].sort().join(', ')}`,
      );
    const { returns, parameters, required, variadic, implicit, defaultsToContext } = definition;
    if (operands.length < required || (operands.length > parameters.length && !variadic)) {
      this.context.fail(expression, `expected ${arityOf(definition)} for ${name}(), found ${operands.length}`);
    }
    const contextNode: Expression = {
      type: 'path',
      start: 'context',
      steps: [],
      from: expression.from,
      to: expression.to,
    };
    const args: Evaluate<unknown>[] = (operands.length === 0 && defaultsToContext ? [contextNode] : operands).map(
      (operand, index) => this.argument(operand, parameters[Math.min(index, parameters.length - 1)], name),
    );
    if (implicit) args.unshift(implicit === 'focus' ? (focus) => focus : this.paths.absolute([]));

    const call = definition.call as (...values: unknown[]) => Value;
    const [first, second] = args;
    const counted = name === 'count' ? this.counter(operands[0]) : undefined;
    const evaluate: Evaluate<Value> = (focus) => {
      const count = focus && counted?.(focus);
      if (count !== undefined) return count;
      try {
        if (args.length === 1) return call(first(focus));
        if (args.length === 2) return call(first(focus), second(focus));
        return call(...args.map((argument) => argument(focus)));
      } catch (error) {
        if (error instanceof ArgumentError) this.context.fail(expression, error.message);
        throw error;
      }
    };
    return { type: returns, evaluate };
  }

  /** Counts without making the node-set, where that is possible. */
  private counter(operand: Expression): ((focus: Focus) => number | undefined) | undefined {
    const { near } = this.compile(operand);
    if (operand.type !== 'union') return near && ((focus) => near.count(focus));
    // `count(. | $set) = count($set)` is how XPath 1.0 asks whether a node is in a set.
    const [left, right] = this.sides(operand) as Evaluate<NodeSet>[];
    return (focus) => left(focus).sizeWith(right(focus));
  }

  private argument(operand: Expression, wanted: ParameterType, name: string): Evaluate<Value> {
    if (wanted === 'node-set') return this.nodes(operand, `in ${name}()`);
    return wanted === 'any' ? this.compile(operand).evaluate : this.converted(operand, wanted);
  }

  private converted(expression: Expression, wanted: keyof typeof CONVERSIONS): Evaluate<Value> {
    const { type, evaluate, near, origin } = this.compile(expression);
    if (wanted === type) return evaluate;
    const convert = CONVERSIONS[wanted];
    if (wanted === 'boolean') return (focus) => convert(evaluate(focus));
    const converted: Evaluate<Value> = (focus) => {
      const text = focus && near?.string(focus);
      return convert(text === undefined ? evaluate(focus) : (text ?? ''));
    };
    // The string of a shared node, such as the parent, can be as long as all its children's.
    return origin && type === 'node-set' ? remembering(origin, converted) : converted;
  }
}

function arityOf({ required, parameters, variadic }: FunctionDefinition): string {
  if (variadic) return `${required} or more arguments`;
  if (required < parameters.length) return `${required} or ${parameters.length} arguments`;
  return required === 1 ? '1 argument' : `${required} arguments`;
}
