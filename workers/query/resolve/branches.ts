// Resolves the expressions that choose: `if`, `switch`, `typeswitch` and `try`.

import { QName } from '../items/atomic.ts';
import { NAMESPACES } from '../namespaces.ts';
import type { CatchClause, Expression, Variable } from '../plan/expressions.ts';
import { writtenName } from '../syntax/xquery/suggestions.ts';
import type { SyntaxOf, TypeCaseSyntax } from '../syntax/xquery/tree.ts';
import { joinAll, reference } from './plan-parts.ts';
import type { Scope } from './scope.ts';

const ERROR_VARIABLES = ['code', 'description', 'value', 'module', 'line-number', 'column-number', 'additional'];

interface Branch {
  from: number;
  condition: Expression;
  result: Expression;
}

function chainOf(branches: Branch[], otherwise: Expression, whole: Expression['at']): Expression {
  return branches.reduceRight<Expression>(
    (rest, { from, condition, result }) => ({ op: 'if', operands: [condition, result, rest], at: { ...whole, from } }),
    otherwise,
  );
}

export function resolveIf({ resolve }: Scope, syntax: SyntaxOf<'if'>): Expression {
  const branches = syntax.branches.map(({ from, condition, result }) => ({
    from,
    condition: resolve(condition),
    result: resolve(result),
  }));
  return chainOf(branches, resolve(syntax.otherwise), syntax.at);
}

export function resolveSwitch(scope: Scope, { subject, cases, otherwise, at }: SyntaxOf<'switch'>): Expression {
  const operands = [subject, ...cases.flatMap(({ values, result }) => [...values, result]), otherwise];
  return {
    op: 'switch',
    valuesPerCase: cases.map(({ values }) => values.length),
    collation: scope.context.defaultCollation,
    operands: operands.map(scope.resolve),
    at,
  };
}

export function resolveTypeswitch(scope: Scope, { subject, cases, otherwise, at }: SyntaxOf<'typeswitch'>): Expression {
  const value = scope.resolve(subject);
  const firstName = [...cases, otherwise].find(({ name }) => name)?.name;
  const variable: Variable = { name: firstName ? writtenName(firstName) : 'subject' };
  // The variable of each case is only another name for the subject.
  const resultOf = ({ name, result }: TypeCaseSyntax): Expression => {
    const { mark } = scope;
    if (name) scope.bind(scope.names.qualify(name), variable);
    const resolved = scope.resolve(result);
    scope.unbindTo(mark);
    return resolved;
  };
  const branches = cases.map((typeCase) => {
    const tests = typeCase.types.map(
      (type): Expression => ({
        op: 'instanceOf',
        type: scope.type(type),
        operands: [reference(variable, value.at)],
        at,
      }),
    );
    return { from: at.from, condition: joinAll('or', tests), result: resultOf(typeCase) };
  });
  const operands = [chainOf(branches, resultOf(otherwise), at)];
  return { op: 'flwor', clauses: [{ op: 'let', variable, value, at: value.at }], operands, at };
}

export function resolveTry(scope: Scope, syntax: SyntaxOf<'try'>): Expression {
  const operands = [scope.resolve(syntax.body)];
  const catches = syntax.catches.map(({ codes, handler }): CatchClause => {
    const patterns = codes.map((code) => scope.names.patternOf(code));
    const { mark } = scope;
    const bindings = ERROR_VARIABLES.map((localName) =>
      scope.bind(new QName('err', localName, NAMESPACES.err), { name: `err:${localName}` }),
    );
    operands.push(scope.resolve(handler));
    scope.unbindTo(mark);
    const used = bindings.filter(({ isUsed }) => isUsed).map(({ name, variable }) => [name.localName, variable]);
    return { codes: patterns, variables: Object.fromEntries(used) };
  });
  return { op: 'try', catches, operands, at: syntax.at };
}
