// Resolves FLWOR and quantified expressions: https://www.w3.org/TR/xquery-31/#id-flwor-expressions

import { spend } from '../../budget/task-budget.ts';
import { fail } from '../errors.ts';
import type { Clause, ClauseOf, Expression, Variable, WindowCondition } from '../plan/expressions.ts';
import { writtenName } from '../syntax/xquery/suggestions.ts';
import type {
  ClauseSyntax,
  GroupKeySyntax,
  LiteralSyntax,
  SyntaxOf,
  WindowConditionSyntax,
} from '../syntax/xquery/tree.ts';
import type { NameSyntax, SequenceTypeSyntax } from '../syntax/xquery/type-tree.ts';
import { call, literal, reference } from './plan-parts.ts';
import type { Binding, Scope } from './scope.ts';
import { knownCollation } from './settings.ts';

export function resolveFlwor(scope: Scope, syntax: SyntaxOf<'flwor'>): Expression {
  const { mark } = scope;
  const clauses = syntax.clauses.flatMap((clause) => resolveClause(scope, clause, mark));
  const operands = [scope.resolve(syntax.result)];
  scope.unbindTo(mark);
  return { op: 'flwor', clauses, operands, at: syntax.at };
}

/** `some` asks whether a tuple passes the test, and `every` whether none fails it. */
export function resolveQuantified(scope: Scope, syntax: SyntaxOf<'some' | 'every'>): Expression {
  const { mark, context } = scope;
  const { at } = syntax;
  const isSome = syntax.type === 'some';
  const clauses = syntax.clauses.flatMap((clause) => resolveClause(scope, clause, mark));
  const test = scope.resolve(syntax.condition);
  scope.unbindTo(mark);
  clauses.push({ op: 'where', condition: isSome ? test : call('fn:not', [test], context, test.at), at: test.at });
  const tuples: Expression = { op: 'flwor', clauses, operands: [literal(true, at)], at };
  return call(isSome ? 'fn:exists' : 'fn:empty', [tuples], context, at);
}

/** Leaves the clause's variables bound. `mark` is where those of its FLWOR start. */
function resolveClause(scope: Scope, clause: ClauseSyntax, mark: number): Clause | Clause[] {
  const { at } = clause;
  switch (clause.type) {
    case 'for': {
      const { binding, allowsEmpty } = clause;
      const type = binding.type && scope.type(binding.type);
      const source = scope.resolve(clause.source);
      const names = clause.position ? [binding.name, clause.position] : [binding.name];
      const [variable, position] = scope.declareDistinct(names, 'XQST0089');
      return { op: 'for', variable, source, position, allowsEmpty, type, at };
    }
    case 'let': {
      const value = withDeclaredType(scope, scope.resolve(clause.value), clause.binding.type);
      return { op: 'let', variable: scope.declare(clause.binding.name), value, at };
    }
    case 'where':
      return { op: 'where', condition: scope.resolve(clause.condition), at };
    case 'count':
      return { op: 'count', variable: scope.declare(clause.name), at };
    case 'orderBy': {
      const keys = clause.keys.map(({ value, isDescending, isEmptyGreatest, collation }) => ({
        value: scope.resolve(value),
        isDescending,
        isEmptyGreatest: isEmptyGreatest ?? scope.module.settings.isEmptyGreatest,
        collation: collationOf(scope, collation),
      }));
      return { op: 'orderBy', keys, at };
    }
    case 'groupBy':
      return resolveGroupBy(scope, clause, mark);
    case 'window':
      return resolveWindow(scope, clause);
  }
}

function withDeclaredType(scope: Scope, value: Expression, type: SequenceTypeSyntax | undefined): Expression {
  return type ? { op: 'treat', type: scope.type(type), code: 'XPTY0004', operands: [value], at: value.at } : value;
}

function collationOf({ context }: Scope, collation: LiteralSyntax | undefined): string {
  return collation ? knownCollation(collation, context.baseUri, 'XQST0076') : context.defaultCollation;
}

/**
 * The standard turns each `$key := value` into a `let` before the clause. That is needed only if a later key refers to
 * it or takes its name. Otherwise the value goes straight into the key, where the optimiser can see it.
 */
function resolveGroupBy(
  scope: Scope,
  { keys: written, at }: ClauseSyntax & { type: 'groupBy' },
  mark: number,
): Clause[] {
  const lets = new Map<Binding, ClauseOf<'let'>>();
  for (const { name, type, value: syntax } of written) {
    if (!syntax) continue;
    const resolved = scope.resolve(syntax);
    const value = withDeclaredType(
      scope,
      type ? call('fn:data', [resolved], scope.context, resolved.at) : resolved,
      type,
    );
    const binding = scope.bind(scope.names.qualify(name), { name: writtenName(name) });
    lets.set(binding, { op: 'let', variable: binding.variable, value, at });
  }
  const grouping = written.map((key) => groupingVariable(scope, key, mark));
  const isGrouping = new Set(grouping);
  const needsLets = isGrouping.size < grouping.length || [...lets.keys()].some(({ isUsed }) => isUsed);
  const others = scope.visibleSince(mark).filter((binding) => !isGrouping.has(binding));
  spend(others.length * 4);

  scope.unbindTo(mark);
  const replace = ({ name, variable }: Binding): Variable => scope.bind(name, { ...variable }).variable;
  const members = others.map((binding) => ({ variable: replace(binding), value: reference(binding.variable, at) }));
  const keys = grouping.map((binding, index) => ({
    variable: replace(binding),
    value: (!needsLets && lets.get(binding)?.value) || reference(binding.variable, written[index].name.at),
    collation: collationOf(scope, written[index].collation),
  }));
  return [...(needsLets ? lets.values() : []), { op: 'groupBy', keys, members, at }];
}

function groupingVariable(scope: Scope, { name }: GroupKeySyntax, mark: number): Binding {
  const binding = scope.boundSince(mark, name);
  if (binding) return binding;
  const shown = `$${writtenName(name)}`;
  return fail('XQST0094', `expected a variable of this FLWOR, found ${shown}; write group by ${shown} := …`, name.at);
}

const WINDOW_ROLES = ['current', 'position', 'previous', 'next'] as const;

function resolveWindow(scope: Scope, clause: ClauseSyntax & { type: 'window' }): Clause {
  const { binding, isSliding, needsEnd, at } = clause;
  const type = binding.type && scope.type(binding.type);
  const source = scope.resolve(clause.source);
  const { mark } = scope;
  const declare = (name: NameSyntax): Variable => scope.declareDistinct([name], 'XQST0103', mark)[0];
  const resolveCondition = (syntax: WindowConditionSyntax): WindowCondition => {
    const variables: Omit<WindowCondition, 'when'> = {};
    for (const role of WINDOW_ROLES) if (syntax[role]) variables[role] = declare(syntax[role]);
    return { ...variables, when: scope.resolve(syntax.when) };
  };
  const start = resolveCondition(clause.start);
  const end = clause.end && resolveCondition(clause.end);
  // The window itself is not in scope in its conditions.
  return { op: 'window', variable: declare(binding.name), source, type, isSliding, start, end, needsEnd, at };
}
