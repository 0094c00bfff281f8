// Resolves chains of binary operators, and the suffixes that may follow an expression.

import type { Span } from '../errors.ts';
import type { ArithmeticOperator, Expression } from '../plan/expressions.ts';
import type { Comparison } from '../syntax/syntax.ts';
import type { SuffixSyntax, SyntaxOf } from '../syntax/xquery/tree.ts';
import { castTargetOf } from '../syntax/xquery/type-meanings.ts';
import { dynamicCall, resolveArguments, resolveCall } from './calls.ts';
import { call, joinAll } from './plan-parts.ts';
import type { Scope } from './scope.ts';

const VALUE_COMPARISONS = { eq: '=', ne: '!=', lt: '<', le: '<=', gt: '>', ge: '>=' } as const;
const ARITHMETIC_OPERATORS = new Set(['+', '-', '*', 'div', 'idiv', 'mod']);

export function resolveOperators(scope: Scope, syntax: SyntaxOf<'operators'>): Expression {
  const { operators, at } = syntax;
  const operands = syntax.operands.map(scope.resolve);
  const [first] = operators;
  if (first === '||') return call('fn:concat', operands, scope.context, at);
  if (first === 'and' || first === 'or') return { ...joinAll(first, operands), at };
  if (first === 'union' || first === '|') return { ...joinAll('union', operands), at };
  return operands.reduce((left, right, index) => {
    const span = index === operators.length ? at : { ...at, to: right.at.to };
    return binary(scope, operators[index - 1], [left, right], span);
  });
}

function binary({ context }: Scope, operator: string, operands: Expression[], at: Span): Expression {
  if (ARITHMETIC_OPERATORS.has(operator))
    return { op: 'arithmetic', operator: operator as ArithmeticOperator, operands, at };
  switch (operator) {
    case '!':
      return { op: 'simpleMap', operands, at };
    case 'to':
      return { op: 'range', operands, at };
    case 'intersect':
    case 'except':
      return { op: operator, operands, at };
    case 'is':
    case '<<':
    case '>>':
      return { op: 'nodeComparison', operator, operands, at };
    case 'eq':
    case 'ne':
    case 'lt':
    case 'le':
    case 'gt':
    case 'ge':
      return { op: 'valueComparison', operator: VALUE_COMPARISONS[operator], context, operands, at };
    default:
      return { op: 'generalComparison', operator: operator as Comparison, context, operands, at };
  }
}

export function resolveSuffixed(scope: Scope, { base, suffixes, at }: SyntaxOf<'suffixed'>): Expression {
  let resolved = scope.resolve(base);
  for (const suffix of suffixes) resolved = withSuffix(scope, resolved, suffix, { ...at, to: suffix.to });
  return resolved;
}

function withSuffix(scope: Scope, base: Expression, suffix: SuffixSyntax, at: Span): Expression {
  switch (suffix.type) {
    case 'predicate':
      return { op: 'filter', operands: [base, scope.resolve(suffix.predicate)], at };
    case 'lookup':
      return { op: 'lookup', operands: suffix.keys ? [base, scope.resolve(suffix.keys)] : [base], at };
    case 'arguments':
      return dynamicCall(base, resolveArguments(scope, suffix.args), at);
    case 'arrow': {
      const { callee } = suffix;
      const args = [base, ...resolveArguments(scope, suffix.args)];
      return 'type' in callee ? dynamicCall(scope.resolve(callee), args, at) : resolveCall(scope, callee, args, at);
    }
    case 'cast':
    case 'castable': {
      const type = castTargetOf(suffix.target, scope.names);
      return { op: suffix.type, type, allowsEmpty: suffix.allowsEmpty, context: scope.context, operands: [base], at };
    }
    case 'treat':
      return { op: 'treat', type: scope.type(suffix.sequenceType), code: 'XPDY0050', operands: [base], at };
    case 'instance':
      return { op: 'instanceOf', type: scope.type(suffix.sequenceType), operands: [base], at };
  }
}
