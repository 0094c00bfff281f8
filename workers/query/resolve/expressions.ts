// From the syntax of an expression to its plan.

import { spend } from '../../budget/task-budget.ts';
import { fail, QueryError } from '../errors.ts';
import type { Atomic } from '../items/atomic.ts';
import { Decimal, integerOfDigits } from '../items/numeric/decimal.ts';
import type { Expression } from '../plan/expressions.ts';
import type { Syntax, SyntaxOf } from '../syntax/xquery/tree.ts';
import { resolveIf, resolveSwitch, resolveTry, resolveTypeswitch } from './branches.ts';
import { resolveArguments, resolveCall, resolveFunctionReference, resolveInlineFunction } from './calls.ts';
import { resolveConstructor, resolveDirectElement, resolveStringConstructor } from './constructors.ts';
import { resolveFlwor, resolveQuantified } from './flwor.ts';
import type { ModuleScope } from './module-scope.ts';
import { resolveOperators, resolveSuffixed } from './operators.ts';
import { resolvePath } from './paths.ts';
import { literal } from './plan-parts.ts';
import { Scope } from './scope.ts';

/** A scope with no local variables yet. */
export const scopeIn = (module: ModuleScope): Scope => new Scope(module, resolveExpression);

function resolveExpression(scope: Scope, syntax: Syntax): Expression {
  spend(4);
  const { at } = syntax;
  switch (syntax.type) {
    case 'string':
      return literal(syntax.value, at);
    case 'integer':
    case 'decimal':
    case 'double':
      return literal(numberOf(syntax), at);
    case 'variable':
      return scope.reference(syntax.name);
    case 'contextItem':
      return { op: 'contextItem', operands: [], at };
    case 'sequence':
    case 'map':
      return { op: syntax.type, operands: syntax.operands.map(scope.resolve), at };
    case 'squareArray':
    case 'curlyArray': {
      const brackets = syntax.type === 'squareArray' ? 'square' : 'curly';
      return { op: 'array', brackets, operands: syntax.operands.map(scope.resolve), at };
    }
    case 'signed':
      return { op: 'unary', operator: syntax.isNegative ? '-' : '+', operands: [scope.resolve(syntax.operand)], at };
    case 'operators':
      return resolveOperators(scope, syntax);
    case 'suffixed':
      return resolveSuffixed(scope, syntax);
    case 'path':
      return resolvePath(scope, syntax);
    case 'call':
      return resolveCall(scope, syntax.name, resolveArguments(scope, syntax.args), at);
    case 'functionReference':
      return resolveFunctionReference(scope, syntax.name, syntax.arity, at);
    case 'inlineFunction':
      return resolveInlineFunction(scope, syntax);
    case 'flwor':
      return resolveFlwor(scope, syntax);
    case 'some':
    case 'every':
      return resolveQuantified(scope, syntax);
    case 'if':
      return resolveIf(scope, syntax);
    case 'switch':
      return resolveSwitch(scope, syntax);
    case 'typeswitch':
      return resolveTypeswitch(scope, syntax);
    case 'try':
      return resolveTry(scope, syntax);
    case 'directElement':
      return resolveDirectElement(scope, syntax);
    case 'constructor':
      return resolveConstructor(scope, syntax);
    case 'stringConstructor':
      return resolveStringConstructor(scope, syntax);
    case 'extension':
      // Xylem knows no pragma, so it only checks their prefixes.
      for (const name of syntax.pragmas) scope.names.namespaceOf(name);
      if (!syntax.body) fail('XQST0079', 'expected an expression in the braces, since the pragma is not known', at);
      return scope.resolve(syntax.body);
    case 'validate':
      return fail(
        'XQST0075',
        'a query cannot validate; a collection that has a schema checks what is stored in it',
        at,
      );
  }
}

function numberOf({ type, value, at }: SyntaxOf<'string' | 'integer' | 'decimal' | 'double'>): Atomic {
  try {
    if (type === 'integer') return integerOfDigits(value, 'FOAR0002');
    return type === 'decimal' ? (Decimal.parse(value) as Decimal) : Number(value);
  } catch (error) {
    if (error instanceof QueryError) error.at = at;
    throw error;
  }
}
