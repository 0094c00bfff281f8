// The `xslt` query binding: writes XPath 1.0's conversions into a plan. A variable's type is not known beforehand here, as
// it is for a request's XPath, so some conversions choose their way when they run.

import { fail } from '../../query/errors.ts';
import type { Numeric } from '../../query/items/atomic.ts';
import { isNumeric, toDouble } from '../../query/items/numeric/numbers.ts';
import { ANY_NODE } from '../../query/items/sequence-types.ts';
import { call, contextItem, literal } from '../../query/plan/building.ts';
import type { Expression, ExpressionOf, Variable } from '../../query/plan/expressions.ts';
import { givesNodes, staticTypeOf } from '../../query/plan/static-types.ts';
import { bottomUp } from '../../query/plan/traversal.ts';
import { type ParameterType, XPATH1_SIGNATURES } from '../../query/xpath1/signatures.ts';
import { quote, read } from './quoting.ts';

type Target = ExpressionOf<'xpath1Conversion'>['to'];

const ADVICE = 'is not in XPath 1.0; set queryBinding="xslt2" on sch:schema';
const UNCHANGED = new Set([
  'variable',
  'global',
  'contextItem',
  'root',
  'path',
  'filter',
  'union',
  'and',
  'or',
  'userCall',
]);
/** The functions that XSLT 1.0 adds and the engine has, with their parameters. */
const XSLT_PARAMETERS: Record<string, ParameterType[]> = {
  'generate-id': ['firstNode'],
  'format-number': ['number', 'string', 'string'],
};

export const asXPath1 = (expression: Expression): Expression => bottomUp(expression, translate);

export function toXPath1(to: Target, operand: Expression): Expression {
  const conversion = (inner: Expression): Expression => ({
    op: 'xpath1Conversion',
    to,
    operands: [inner],
    at: operand.at,
  });
  const isKnown = givesNodes(operand) || operand.op === 'contextItem' || staticTypeOf(operand).item.kind === 'atomic';
  if (isKnown || to === 'boolean' || to === 'firstNode') return conversion(operand);
  const variable: Variable = { name: 'value' };
  const value = read(variable);
  const type = { item: ANY_NODE, occurrence: '*' } as const;
  const nodes: Expression = { op: 'treat', type, code: 'XPTY0004', operands: [value], at: operand.at };
  const body = quote('if ($value instance of node()*) then $ofNodes else $ofAtom', {
    value,
    ofNodes: conversion(nodes),
    ofAtom: conversion(value),
  });
  return {
    op: 'flwor',
    clauses: [{ op: 'let', variable, value: operand, at: operand.at }],
    operands: [body],
    at: operand.at,
  };
}

function translate(expression: Expression): Expression {
  const { operands, at } = expression;
  switch (expression.op) {
    case 'literal':
      return isNumeric(expression.value) ? literal(toDouble(expression.value as Numeric), at) : expression;
    case 'arithmetic':
    case 'unary':
      return { ...expression, operands: operands.map((operand) => toXPath1('number', operand)) };
    case 'generalComparison':
      return { op: 'xpath1Comparison', operator: expression.operator, operands, at };
    case 'call':
      return translateCall(expression);
    default:
      if (UNCHANGED.has(expression.op)) return expression;
      if (expression.op === 'sequence' && operands.length === 1) return operands[0];
      return fail('XPST0003', `this ${ADVICE}`, at);
  }
}

function translateCall(expression: ExpressionOf<'call'>): Expression {
  const { at } = expression;
  const name = expression.name.replace('fn:', '');
  const signature = XPATH1_SIGNATURES.get(name);
  const parameters = signature?.parameters ?? XSLT_PARAMETERS[name] ?? fail('XPST0017', `${name}() ${ADVICE}`, at);
  const given =
    expression.operands.length === 0 && signature?.defaultsToContext ? [contextItem(at)] : expression.operands;
  const operands = given.map((operand, index) => argument(operand, parameters[Math.min(index, parameters.length - 1)]));
  if (name === signature?.returns) return operands[0];
  const plan = { ...expression, operands };
  if (signature?.returns === 'number') return toXPath1('number', plan);
  return name === 'namespace-uri' ? call('fn:string', [plan], at) : plan;
}

function argument(operand: Expression, wanted: ParameterType): Expression {
  if (wanted === 'any' || wanted === 'node-set') return operand;
  if (wanted !== 'numbers' && wanted !== 'strings') return toXPath1(wanted, operand);
  const each = wanted === 'numbers' ? toXPath1('number', contextItem(operand.at)) : call('fn:string', [], operand.at);
  return { op: 'simpleMap', operands: [operand, each], at: operand.at };
}
