// A FLWOR runs as a chain of stages, each of which calls the next for every tuple that it makes.

import { fail, type Span } from '../../errors.ts';
import { describeMismatch, matchesType } from '../../items/matching.ts';
import { countOf, EMPTY, type Sequence, someItem } from '../../items/sequence.ts';
import { type SequenceType, writeSequenceType } from '../../items/sequence-types.ts';
import { isReference } from '../../plan/building.ts';
import { dependenciesOf } from '../../plan/dependencies.ts';
import type { Clause, ClauseOf, ExpressionOf, Variable } from '../../plan/expressions.ts';
import { startsLoop, variablesOfClause } from '../../plan/traversal.ts';
import { compileCondition } from '../control.ts';
import type { Focus } from '../machine.ts';
import { type Compiler, type Operator, operator, streamedOperator } from '../operator.ts';
import { compileGroupBy, offerToColumns } from './group-by.ts';
import { compileOrderBy } from './order-by.ts';
import type { Link, Stage } from './stage.ts';
import { compileWindow } from './window.ts';

export function compileFlwor(compiler: Compiler, expression: ExpressionOf<'flwor'>): Operator {
  const { clauses, operands } = expression;
  if (clauses.every((clause) => clause.op === 'let'))
    return compileLets(compiler, clauses as ClauseOf<'let'>[], expression);
  const firstLoop = clauses.findIndex(startsLoop);
  const at = <Result>(index: number, compile: () => Result): Result =>
    firstLoop >= 0 && index > firstLoop ? compiler.inLoop(compile) : compile();
  const group = clauses.find((clause) => clause.op === 'groupBy');
  const onColumns = group?.columns && offerToColumns(compiler, group);
  const links = clauses.map((clause, index) =>
    at(index, () =>
      compileClause(compiler, clause, clauses.slice(0, index), index === firstLoop ? onColumns : undefined),
    ),
  );
  const { write } = at(clauses.length, () => compiler.compile(operands[0]));

  const last: Stage = (focus, output) => {
    write(focus, output);
    return output.wanted <= 0;
  };
  const first = links.reduceRight((next, link) => link.before(next), last);
  const stateful = links.filter((link) => link.start || link.finish);
  if (stateful.length === 0) return streamedOperator(first);
  return streamedOperator((focus, output) => {
    for (const link of stateful) link.start?.(output);
    first(focus, output);
    for (const link of stateful) link.finish?.(focus, output);
  });
}

/** With no loop there is one tuple, and the result is passed on in whatever way it is asked for. */
function compileLets(compiler: Compiler, clauses: ClauseOf<'let'>[], { operands }: ExpressionOf<'flwor'>): Operator {
  const binds = clauses.map((clause) => compileBinding(compiler, clause));
  const bind = (focus: Focus): Focus => {
    for (const one of binds) one(focus);
    return focus;
  };
  const { evaluate, test, count, write, isStreamed } = compiler.compile(operands[0]);
  return operator((focus) => evaluate(bind(focus)), {
    test: (focus) => test(bind(focus)),
    count: (focus) => count(bind(focus)),
    write: (focus, output) => write(bind(focus), output),
    isStreamed,
  });
}

function compileBinding(compiler: Compiler, { variable, value }: ClauseOf<'let'>): (focus: Focus) => void {
  const { machine } = compiler;
  const { evaluate } = compiler.compile(value);
  const slot = compiler.slotOf(variable);
  if (variable.isEager) {
    return (focus) => {
      machine.locals[slot] = evaluate(focus);
    };
  }
  const focusSlot = dependenciesOf(value).usesFocus ? compiler.newSlot() : -1;
  const compute = (): Sequence => evaluate(focusSlot < 0 ? undefined : (machine.locals[focusSlot] as Focus));
  const computeSlot = compiler.makeLazy(variable);
  return (focus) => {
    const { locals } = machine;
    locals[slot] = undefined;
    locals[computeSlot] = compute;
    if (focusSlot >= 0) locals[focusSlot] = focus;
  };
}

function compileClause(
  compiler: Compiler,
  clause: Clause,
  earlier: Clause[],
  takeOver?: (items: Sequence) => boolean,
): Link {
  switch (clause.op) {
    case 'for':
      return compileFor(compiler, clause, takeOver);
    case 'let': {
      const bind = compileBinding(compiler, clause);
      return {
        before: (next) => (focus, output) => {
          bind(focus);
          return next(focus, output);
        },
      };
    }
    case 'where': {
      const holds = compileCondition(compiler, clause.condition);
      const isFinal = compiler.machine.uses('earlyExit') && endsTheTuples(clause, earlier);
      return { before: (next) => (focus, output) => (holds(focus) ? next(focus, output) : isFinal) };
    }
    case 'count':
      return compileCount(compiler, clause);
    case 'orderBy':
      return compileOrderBy(compiler, clause, earlier.flatMap(variablesOfClause));
    case 'groupBy':
      return compileGroupBy(compiler, clause);
    case 'window':
      return compileWindow(compiler, clause, (value) => checked(value, clause.variable, clause.type, clause.at));
  }
}

/** Whether it is like `where $rank <= 10`, which fails for every later tuple once it has failed for one. */
function endsTheTuples({ condition }: ClauseOf<'where'>, earlier: Clause[]): boolean {
  if ((condition.op !== 'generalComparison' && condition.op !== 'valueComparison') || condition.operator[0] !== '<')
    return false;
  const [counter, limit] = condition.operands;
  const index = earlier.findLastIndex(({ op }) => op !== 'let' && op !== 'where');
  const clause = earlier[index];
  const isOnlyLoop = earlier.slice(0, index).every(({ op }) => op === 'let');
  const variable =
    clause?.op === 'count' ? clause.variable : clause?.op === 'for' && isOnlyLoop ? clause.position : undefined;
  const firstLoop = earlier.findIndex(startsLoop);
  const changing = earlier.slice(firstLoop).flatMap(variablesOfClause);
  const { variables } = dependenciesOf(limit);
  return variable !== undefined && isReference(counter, variable) && !changing.some((one) => variables.has(one));
}

function checked(value: Sequence, { name }: Variable, type: SequenceType | undefined, at: Span): Sequence {
  if (!type || matchesType(value, type)) return value;
  fail('XPTY0004', `expected ${writeSequenceType(type)} as $${name}, found ${describeMismatch(value, type)}`, at);
}

/** `takeOver` may deal with all the items at once, and says whether it has. */
function compileFor(
  compiler: Compiler,
  { variable, source, position, allowsEmpty, type, at }: ClauseOf<'for'>,
  takeOver?: (items: Sequence) => boolean,
): Link {
  const { machine } = compiler;
  const { evaluate } = compiler.compile(source);
  const slot = compiler.slotOf(variable);
  const positionSlot = position ? compiler.slotOf(position) : -1;
  return {
    before: (next) => (focus, output) => {
      const items = evaluate(focus);
      if (takeOver?.(items)) return false;
      const { locals } = machine;
      if (allowsEmpty && countOf(items) === 0) {
        locals[slot] = checked(EMPTY, variable, type, at);
        if (position) locals[positionSlot] = 0n;
        return next(focus, output);
      }
      let count = 0n;
      return someItem(items, (item) => {
        locals[slot] = type ? checked(item, variable, type, at) : item;
        if (position) locals[positionSlot] = ++count;
        return next(focus, output);
      });
    },
  };
}

function compileCount(compiler: Compiler, { variable }: ClauseOf<'count'>): Link {
  const { machine } = compiler;
  const [slot, counter] = [compiler.slotOf(variable), compiler.newSlot()];
  return {
    start() {
      machine.locals[counter] = 0n;
    },
    before: (next) => (focus, output) => {
      const { locals } = machine;
      locals[counter] = (locals[counter] as bigint) + 1n;
      locals[slot] = locals[counter];
      return next(focus, output);
    },
  };
}
