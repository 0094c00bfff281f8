// Visiting and rebuilding a plan. Expressions never change, so a rewrite makes new ones and shares what it leaves alone.

import type { Clause, Expression, Variable, WindowCondition } from './expressions.ts';

/** How a sub-expression stands to the expression around it. */
export interface Place {
  /** It has a focus of its own, or none at all. */
  hasOwnFocus: boolean;
  /** It may be evaluated many times for one evaluation of the expression around it. */
  isRepeated: boolean;
}

export type Change = (expression: Expression, place: Place) => Expression;

const PLAIN: Place = { hasOwnFocus: false, isRepeated: false };
const IN_LOOP: Place = { hasOwnFocus: false, isRepeated: true };
const FOR_EACH_ITEM: Place = { hasOwnFocus: true, isRepeated: true };

function placeOfOperand({ op }: Expression, index: number): Place {
  if (op === 'inlineFunction') return FOR_EACH_ITEM;
  return index > 0 && (op === 'slash' || op === 'simpleMap' || op === 'filter' || op === 'sorted')
    ? FOR_EACH_ITEM
    : PLAIN;
}

/** Gives `items` itself if `change` leaves them all alone. */
function mapShared<Item>(items: Item[], change: (item: Item, index: number) => Item): Item[] {
  const changed = items.map(change);
  return changed.every((item, index) => item === items[index]) ? items : changed;
}

export const startsLoop = (clause: Clause): boolean => clause.op === 'for' || clause.op === 'window';

/** Applies `change` to each expression that lies straight inside this one. */
export function mapChildren(expression: Expression, change: Change): Expression {
  if (expression.op === 'flwor') {
    let place = PLAIN;
    const clauses = mapShared(expression.clauses, (clause) => {
      const changed = mapClause(clause, (inner, own) => change(inner, own.isRepeated ? own : place));
      if (startsLoop(clause)) place = IN_LOOP;
      return changed;
    });
    const operands = mapShared(expression.operands, (operand) => change(operand, place));
    const isSame = clauses === expression.clauses && operands === expression.operands;
    return isSame ? expression : { ...expression, clauses, operands };
  }
  const operands = mapShared(expression.operands, (operand, index) =>
    change(operand, placeOfOperand(expression, index)),
  );
  const changed = operands === expression.operands ? expression : { ...expression, operands };
  if (changed.op !== 'path') return changed;
  const steps = mapShared(changed.steps, (step) => {
    const predicates = mapShared(step.predicates, (predicate) => change(predicate, FOR_EACH_ITEM));
    return predicates === step.predicates ? step : { ...step, predicates };
  });
  return steps === changed.steps ? changed : { ...changed, steps };
}

export function forEachChild(expression: Expression, visit: (child: Expression, place: Place) => void): void {
  mapChildren(expression, (child, place) => {
    visit(child, place);
    return child;
  });
}

export function mapClause(clause: Clause, change: Change): Clause {
  const withValue = <Holder extends { value: Expression }>(holder: Holder): Holder => {
    const value = change(holder.value, PLAIN);
    return value === holder.value ? holder : { ...holder, value };
  };
  switch (clause.op) {
    case 'for': {
      const source = change(clause.source, PLAIN);
      return source === clause.source ? clause : { ...clause, source };
    }
    case 'let':
      return withValue(clause);
    case 'where': {
      const condition = change(clause.condition, PLAIN);
      return condition === clause.condition ? clause : { ...clause, condition };
    }
    case 'count':
      return clause;
    case 'orderBy': {
      const keys = mapShared(clause.keys, withValue);
      return keys === clause.keys ? clause : { ...clause, keys };
    }
    case 'groupBy': {
      const [keys, members] = [mapShared(clause.keys, withValue), mapShared(clause.members, withValue)];
      return keys === clause.keys && members === clause.members ? clause : { ...clause, keys, members };
    }
    case 'window': {
      const withWhen = (condition: WindowCondition): WindowCondition => ({
        ...condition,
        when: change(condition.when, IN_LOOP),
      });
      const source = change(clause.source, PLAIN);
      return { ...clause, source, start: withWhen(clause.start), end: clause.end && withWhen(clause.end) };
    }
  }
}

const defined = (variables: (Variable | undefined)[]): Variable[] =>
  variables.filter((variable) => variable !== undefined);

export function variablesOfCondition(condition: WindowCondition | undefined): Variable[] {
  return defined([condition?.current, condition?.position, condition?.previous, condition?.next]);
}

export function variablesOfClause(clause: Clause): Variable[] {
  switch (clause.op) {
    case 'for':
      return defined([clause.variable, clause.position]);
    case 'let':
    case 'count':
      return [clause.variable];
    case 'groupBy':
      return [...clause.keys, ...clause.members].map(({ variable }) => variable);
    case 'window':
      return [clause.variable, ...variablesOfCondition(clause.start), ...variablesOfCondition(clause.end)];
    default:
      return [];
  }
}

/** The variables that an expression binds for the expressions inside it. */
export function variablesBoundBy(expression: Expression): Variable[] {
  if (expression.op === 'flwor') return expression.clauses.flatMap(variablesOfClause);
  if (expression.op === 'try') return expression.catches.flatMap(({ variables }) => Object.values(variables));
  return expression.op === 'inlineFunction' ? expression.parameters : [];
}

/** Rewrites the expressions inside first, and then the expression itself. */
export function bottomUp(expression: Expression, change: (expression: Expression) => Expression): Expression {
  return change(mapChildren(expression, (child) => bottomUp(child, change)));
}
