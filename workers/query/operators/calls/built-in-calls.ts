import { DEFAULT_LIMITS, type Limits } from '../../../protocol/limits.ts';
import type { ContentWriter } from '../../construction/content-writer.ts';
import { fail, type Span } from '../../errors.ts';
import type { CallContext } from '../../functions/definition.ts';
import { type BuiltIn, builtInNamed } from '../../functions/library.ts';
import type { QName } from '../../items/atomic.ts';
import { stringValue } from '../../items/atomise.ts';
import {
  countOf,
  EMPTY,
  type FunctionItem,
  type Item,
  itemAt,
  type NodeItem,
  type Sequence,
} from '../../items/sequence.ts';
import { CODEPOINT_COLLATION, type StaticContext } from '../../plan/context.ts';
import type { Expression, ExpressionOf } from '../../plan/expressions.ts';
import type { DocumentStore } from '../../trees/document-store.ts';
import { compileCondition } from '../control.ts';
import { type Focus, noFocus } from '../machine.ts';
import { booleanOperator, type Compiler, type Evaluate, firstItems, type Operator, operator } from '../operator.ts';
import { compileAggregate } from './aggregates.ts';
import { converterFor } from './arguments.ts';

/** A place in a query that calls a built-in function, or refers to one. */
export class CallSite implements CallContext {
  readonly static: StaticContext;
  readonly arity: number;
  /** That of the call under way. */
  private focus: Focus;
  private hasHadFocus = false;
  private readonly compiler: Compiler;
  private readonly at: Span;

  constructor(compiler: Compiler, context: StaticContext, arity: number, at: Span) {
    this.compiler = compiler;
    this.static = context;
    this.arity = arity;
    this.at = at;
  }

  setFocus(focus: Focus): void {
    this.focus = focus;
    if (this.hasHadFocus) return;
    this.hasHadFocus = true;
    this.compiler.machine.atEndOfRun(() => {
      this.focus = undefined;
      this.hasHadFocus = false;
    });
  }

  get now(): number {
    return this.compiler.machine.environment.now;
  }

  get store(): DocumentStore {
    return this.compiler.machine.environment.store;
  }

  get limits(): Limits {
    return this.compiler.machine.environment.limits ?? DEFAULT_LIMITS;
  }

  item(): Item {
    const value = this.compiler.machine.contextValue(this.focus);
    if (countOf(value) === 1) return itemAt(value, 0) as Item;
    fail(
      'XPDY0002',
      `there is no one context item here, but ${countOf(value)} documents; name one with \`uri\` or doc()`,
    );
  }

  position(): number {
    return this.focus?.position ?? this.withoutFocus();
  }

  size(): number {
    return this.focus?.size ?? this.withoutFocus();
  }

  construct(write: (writer: ContentWriter) => void, baseUri?: string): NodeItem[] {
    return this.compiler.machine.construct(write, baseUri);
  }

  findFunction(name: QName, arity: number): FunctionItem | undefined {
    return this.compiler.findFunction(name, arity, this.static, this.at, this.focus);
  }

  private withoutFocus(): number {
    return this.compiler.machine.environment.documents ? 1 : noFocus();
  }
}

/** Calls the function with the values of `args`, which need not be converted yet. */
export function callerOf(
  compiler: Compiler,
  builtIn: BuiltIn,
  args: Evaluate[],
  context: StaticContext,
  at: Span,
): Evaluate {
  const { machine } = compiler;
  const { definition } = builtIn;
  const site = new CallSite(compiler, context, args.length, at);
  const contextItem: Evaluate = (focus) => {
    machine.at = at;
    site.setFocus(focus);
    return definition.defaultsTo === 'string' ? stringValue(site.item()) : site.item();
  };
  const given = builtIn.takesContextItem(args.length) ? [...args, contextItem] : args;
  const converted = builtIn.signatureFor(given.length).parameters.map((type, index): Evaluate<unknown> => {
    const convert = converterFor(type, () => `argument ${index + 1} of ${builtIn.name.replace('fn:', '')}()`);
    const evaluate = given[index];
    return (focus) => {
      const value = evaluate(focus);
      machine.at = at;
      return convert(value);
    };
  });
  const body = definition.call as (...values: unknown[]) => Sequence | undefined;
  const call = definition.takesContext ? body.bind(undefined, site) : body;
  if (definition.usesFocus || converted.length === 0 || converted.length > 3) {
    return (focus) => {
      const values = converted.map((argument) => argument(focus));
      machine.at = at;
      if (definition.usesFocus) site.setFocus(focus);
      return call(...values) ?? EMPTY;
    };
  }
  const [first, second, third] = converted;
  if (!second) return (focus) => call(first(focus)) ?? EMPTY;
  if (!third) return (focus) => call(first(focus), second(focus)) ?? EMPTY;
  return (focus) => call(first(focus), second(focus), third(focus)) ?? EMPTY;
}

export function compileCall(compiler: Compiler, expression: ExpressionOf<'call'>): Operator {
  const { name, operands, context, at } = expression;
  const aggregate = compileAggregate(compiler, expression, (argument) =>
    callerOf(compiler, builtInNamed(name), [compiler.compile(argument).evaluate], context, at),
  );
  if (aggregate) return operator(aggregate);
  const args = operands.map((operand) => compiler.compile(operand));
  const [first] = args;
  // These ask their argument a question that it may be able to answer without making its items.
  if (name === 'fn:count') return operator((focus) => BigInt(first.count(focus)));
  if (name === 'fn:boolean' || name === 'fn:not') {
    const test = compileCondition(compiler, operands[0]);
    return booleanOperator(name === 'fn:not' ? (focus) => !test(focus) : test);
  }
  const stopsEarly = first?.isStreamed && compiler.machine.uses('earlyExit');
  if (name === 'fn:exists' || name === 'fn:empty') {
    const count: Evaluate<number> = stopsEarly ? (focus) => countOf(firstItems(first, focus, 1)) : first.count;
    return booleanOperator(name === 'fn:exists' ? (focus) => count(focus) > 0 : (focus) => count(focus) === 0);
  }
  const values = args.map(({ evaluate }) => evaluate);
  if (stopsEarly && name === 'fn:head') values[0] = (focus) => firstItems(first, focus, 1);
  if (stopsEarly && name === 'fn:subsequence' && args.length === 3) return operator(subsequence(args));
  if (
    name === 'fn:contains' &&
    operands.length === 2 &&
    isLongList(operands[0]) &&
    context.defaultCollation === CODEPOINT_COLLATION
  )
    return operator(containsInList(compiler, expression, values));
  return operator(callerOf(compiler, builtInNamed(name), values, context, at));
}

const MIN_LIST_LENGTH = 200;
const MAX_REMEMBERED_CODES = 1000;

const isLongList = (text: Expression): boolean =>
  text.op === 'literal' && typeof text.value === 'string' && text.value.length >= MIN_LIST_LENGTH;

/** Code lists are often written as one long string, which is then searched for the same few codes again and again. */
function containsInList(compiler: Compiler, { context, at }: ExpressionOf<'call'>, [list, code]: Evaluate[]): Evaluate {
  const ofRun = compiler.machine.perRun(() => ({ wanted: EMPTY as Sequence, answers: new Map<string, Sequence>() }));
  const search = callerOf(compiler, builtInNamed('fn:contains'), [list, () => ofRun().wanted], context, at);
  return (focus) => {
    const wanted = code(focus);
    const state = ofRun();
    state.wanted = wanted;
    if (typeof wanted !== 'string') return search(focus);
    const answer = state.answers.get(wanted) ?? search(focus);
    if (state.answers.size < MAX_REMEMBERED_CODES) state.answers.set(wanted, answer);
    return answer;
  };
}

/** The bounds are evaluated first, and then only as many items as they can reach. */
function subsequence([source, ...bounds]: Operator[]): Evaluate {
  const builtIn = builtInNamed('fn:subsequence');
  const toDouble = converterFor(builtIn.signature.parameters[1], () => 'a bound of subsequence()');
  const call = builtIn.definition.call as (items: Sequence, start: number, length: number) => Sequence | undefined;
  return (focus) => {
    const [start, length] = bounds.map(({ evaluate }) => toDouble(evaluate(focus)) as number);
    const reach = Math.round(start) + Math.round(length) - 1;
    return call(firstItems(source, focus, Number.isNaN(reach) ? 0 : reach), start, length) ?? EMPTY;
  };
}
