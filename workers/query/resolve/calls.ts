// Resolves calls of functions, references to them, and inline functions.

import { fail, type Span } from '../errors.ts';
import { findBuiltIn } from '../functions/library.ts';
import { QName } from '../items/atomic.ts';
import type { AtomicType, ListType } from '../items/atomic-types.ts';
import { NAMESPACES } from '../namespaces.ts';
import type { Expression, UserFunction } from '../plan/expressions.ts';
import type { ArgumentSyntax, SyntaxOf } from '../syntax/xquery/tree.ts';
import { isCastTarget, signatureOf } from '../syntax/xquery/type-meanings.ts';
import type { NameSyntax } from '../syntax/xquery/type-tree.ts';
import { functionKeyOf } from './module-scope.ts';
import { call } from './plan-parts.ts';
import type { Scope } from './scope.ts';
import { refuseFunction } from './unknown-functions.ts';

/** Undefined stands for the placeholder `?`. */
type Argument = Expression | undefined;

type Callee =
  | { kind: 'user'; declared: UserFunction }
  | { kind: 'builtIn'; name: string }
  | { kind: 'constructor'; type: AtomicType | ListType }
  | { kind: 'unchecked' };

/** Only `fn:concat` takes any number of arguments, and the signature of a reference to it lists them all. */
const MAX_ARITY = 2 ** 20;

export const resolveArguments = (scope: Scope, args: ArgumentSyntax[]): Argument[] =>
  args.map((argument) => argument && scope.resolve(argument));

function findCallee(scope: Scope, written: NameSyntax, arity: number): Callee {
  const { module } = scope;
  const name = scope.names.qualify(written, module.settings.functionNamespace);
  const { namespace, localName } = name;
  const builtIn = findBuiltIn(namespace, localName);
  if (builtIn?.takes(arity)) return { kind: 'builtIn', name: builtIn.name };
  const declared = module.functions.get(functionKeyOf(name, arity));
  if (declared) return { kind: 'user', declared };
  if (namespace === NAMESPACES.xs && arity === 1 && isCastTarget(localName))
    return { kind: 'constructor', type: localName };
  return module.uncheckedNamespaces.has(namespace)
    ? { kind: 'unchecked' }
    : refuseFunction(scope, written, name, arity);
}

export function resolveCall(scope: Scope, name: NameSyntax, args: Argument[], at: Span): Expression {
  if (args.includes(undefined))
    return dynamicCall(resolveFunctionReference(scope, name, args.length, name.at), args, at);
  const operands = args as Expression[];
  const callee = findCallee(scope, name, args.length);
  switch (callee.kind) {
    case 'builtIn':
      return call(callee.name, operands, scope.context, at);
    case 'user':
      return { op: 'userCall', callee: callee.declared, operands, at };
    case 'constructor':
      return { op: 'cast', type: callee.type, allowsEmpty: true, context: scope.context, operands, at };
    case 'unchecked':
      return { op: 'sequence', operands, at };
  }
}

export function resolveFunctionReference(scope: Scope, written: NameSyntax, arity: number, at: Span): Expression {
  const found = findCallee(scope, written, arity);
  if (arity > MAX_ARITY) fail('FOAR0002', `a function can take at most ${MAX_ARITY} arguments`, at);
  const namespace = scope.names.namespaceOf(written, scope.module.settings.functionNamespace);
  // `fn:function-name` gives a built-in function its usual prefix, however the reference spelt it.
  const usualPrefix = found.kind === 'builtIn' ? found.name.split(':')[0] : 'xs';
  const callee = found.kind === 'user' ? found.declared : undefined;
  const name = callee?.name ?? new QName(usualPrefix, written.localName, namespace);
  return { op: 'functionReference', name, arity, context: scope.context, callee, operands: [], at };
}

export function dynamicCall(callee: Expression, args: Argument[], at: Span): Expression {
  const placeholders = args.flatMap((argument, index) => (argument ? [] : [index]));
  return {
    op: 'dynamicCall',
    placeholders,
    operands: [callee, ...args.filter((argument) => argument !== undefined)],
    at,
  };
}

export function resolveInlineFunction(scope: Scope, syntax: SyntaxOf<'inlineFunction'>): Expression {
  const { annotations, head, body, at } = syntax;
  const [visibility] = scope.names.visibilitiesIn(annotations);
  if (visibility) fail('XQST0125', `only a declared function can be %${visibility}, and not an inline one`, at);
  const signature = signatureOf(head, scope.names);
  const { mark } = scope;
  const parameters = scope.declareDistinct(head.parameterNames, 'XQST0039');
  const operands = [scope.resolve(body)];
  scope.unbindTo(mark);
  return { op: 'inlineFunction', parameters, signature, operands, at };
}
