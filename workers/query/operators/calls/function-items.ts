// Functions as values: references by name, inline functions, and calls of either.

import { spend } from '../../../budget/task-budget.ts';
import { fail, type Span } from '../../errors.ts';
import { findBuiltIn } from '../../functions/library.ts';
import type { Atomic, QName } from '../../items/atomic.ts';
import { isAtomicType, LIST_TYPES, type ListType } from '../../items/atomic-types.ts';
import { cast, castToList } from '../../items/casting.ts';
import { coerce, describeMismatch } from '../../items/matching.ts';
import { NativeFunction } from '../../items/native-function.ts';
import { countOf, EMPTY, FunctionItem, itemAt, type Sequence } from '../../items/sequence.ts';
import { atomicType } from '../../items/sequence-types.ts';
import { NAMESPACES } from '../../namespaces.ts';
import { reference } from '../../plan/building.ts';
import type { StaticContext } from '../../plan/context.ts';
import { dependenciesOf } from '../../plan/dependencies.ts';
import type { ExpressionOf, UserFunction } from '../../plan/expressions.ts';
import type { Focus } from '../machine.ts';
import { type Compiler, type Evaluate, type Operator, operator } from '../operator.ts';
import { callerOf } from './built-in-calls.ts';
import { conversionOf } from './user-calls.ts';

interface Wanted {
  name: QName;
  arity: number;
  context: StaticContext;
  at: Span;
}

const ABSTRACT_TYPES = new Set(['anyAtomicType', 'NOTATION']);

export function findFunction(compiler: Compiler, wanted: Wanted, focus: Focus): FunctionItem | undefined {
  const { name, arity, context, at } = wanted;
  const { namespace, localName } = name;
  if (namespace === NAMESPACES.xs) return arity === 1 ? constructorFunction(name, context) : undefined;
  const builtIn = findBuiltIn(namespace, localName);
  if (builtIn?.takes(arity)) {
    if (arity > MAX_ARITY) fail('FOAR0002', `a function item can have at most ${MAX_ARITY} parameters`, at);
    // Each argument is read once and at once, so a call from inside the function does no harm.
    let given: Sequence[] = [];
    const args = Array.from(
      { length: arity },
      (_, index): Evaluate =>
        () =>
          given[index],
    );
    const call = callerOf(compiler, builtIn, args, context, at);
    return new NativeFunction(name, builtIn.signatureFor(arity), (values) => {
      given = values;
      return call(focus);
    });
  }
  const callee = compiler.machine.program.program.functionsInScope
    .get(at.module)
    ?.find(
      ({ name: own, parameters }) =>
        own.localName === localName && own.namespace === namespace && parameters.length === arity,
    );
  return callee && userFunctionItem(compiler, callee);
}

const MAX_ARITY = 1 << 20;

function constructorFunction(name: QName, { namespaces }: StaticContext): FunctionItem | undefined {
  const type = name.localName;
  const isList = Object.hasOwn(LIST_TYPES, type);
  if (!isList && (!isAtomicType(type) || ABSTRACT_TYPES.has(type))) return undefined;
  const result = isAtomicType(type) ? atomicType(type, '?') : atomicType(LIST_TYPES[type as ListType], '*');
  return new NativeFunction(name, { parameters: [atomicType('anyAtomicType', '?')], result }, ([argument]) => {
    const value = itemAt(argument, 0) as Atomic | undefined;
    if (value === undefined) return EMPTY;
    return isAtomicType(type) ? cast(value, type, namespaces) : castToList(value, type as ListType);
  });
}

function userFunctionItem(compiler: Compiler, callee: UserFunction): FunctionItem {
  const compiled = compiler.userFunction(callee);
  return new NativeFunction(callee.name, callee.signature, (args) => {
    const locals = new Array(compiled().size);
    for (let index = 0; index < args.length; index++) locals[index] = args[index];
    return compiled().run(locals);
  });
}

export function compileFunctionReference(compiler: Compiler, expression: ExpressionOf<'functionReference'>): Operator {
  const { callee, name, arity, at } = expression;
  if (callee) {
    const item = userFunctionItem(compiler, callee);
    return operator(() => item);
  }
  return operator(
    (focus) =>
      findFunction(compiler, expression, focus) ??
      fail('XPST0017', `there is no function ${name.localName}#${arity}`, at),
  );
}

export function compileInlineFunction(compiler: Compiler, expression: ExpressionOf<'inlineFunction'>): Operator {
  const { machine } = compiler;
  const { parameters, signature, operands, at } = expression;
  const captured = [...dependenciesOf(expression).variables];
  const readers = captured.map((variable) => compiler.compile(reference(variable, at)).evaluate);
  const inner = compiler.forInlineFunction();
  for (const variable of [...parameters, ...captured]) inner.slotOf(variable);
  const { evaluate } = inner.compile(operands[0]);
  const convert = conversionOf(inner, operands[0], signature.result, () => 'the result of an anonymous function');
  return operator((focus) => {
    const values = readers.map((read) => read(focus));
    return new NativeFunction(undefined, signature, (args) => {
      spend(1);
      const locals = new Array(inner.size);
      for (let index = 0; index < args.length; index++) locals[index] = args[index];
      for (let index = 0; index < values.length; index++) locals[args.length + index] = values[index];
      const result = machine.withLocals(locals, evaluate);
      return convert ? convert(result) : result;
    });
  });
}

export function compileDynamicCall(
  compiler: Compiler,
  { operands, placeholders, at }: ExpressionOf<'dynamicCall'>,
): Operator {
  const [target, ...args] = operands.map((operand) => compiler.compile(operand).evaluate);
  const arity = args.length + placeholders.length;
  return operator((focus) => {
    const value = target(focus);
    const callee = itemAt(value, 0);
    if (!(callee instanceof FunctionItem) || countOf(value) > 1)
      fail(
        'XPTY0004',
        `expected a function to call, found ${describeMismatch(value, { item: { kind: 'function' }, occurrence: '' })}`,
        at,
      );
    if (callee.arity !== arity)
      fail('XPTY0004', `expected ${callee.arity} arguments for this function, found ${arity}`, at);
    const values = args.map((argument) => argument(focus));
    compiler.machine.at = at;
    return placeholders.length === 0 ? callee.call(values) : partiallyApplied(callee, values, placeholders);
  });
}

function partiallyApplied(callee: FunctionItem, given: Sequence[], placeholders: number[]): FunctionItem {
  const { parameters, result } = callee.signature;
  const fixed = [...given];
  for (const index of placeholders) fixed.splice(index, 0, EMPTY);
  const converted = fixed.map((value, index) =>
    placeholders.includes(index)
      ? value
      : coerce(value, parameters[index], () => `argument ${index + 1} of the function`),
  );
  return new NativeFunction(
    undefined,
    { parameters: placeholders.map((index) => parameters[index]), result },
    (args) => {
      const all = [...converted];
      for (const [place, index] of placeholders.entries()) all[index] = args[place];
      return callee.call(all);
    },
  );
}
