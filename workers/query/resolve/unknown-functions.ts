// Says why a call matches no function, and what may have been meant.

import { fail } from '../errors.ts';
import { type BuiltIn, builtInNames, findBuiltIn } from '../functions/library.ts';
import type { QName } from '../items/atomic.ts';
import { ATOMIC_TYPES, LIST_TYPES } from '../items/atomic-types.ts';
import { NAMESPACES } from '../namespaces.ts';
import { alternatives } from '../syntax/xquery/cursor.ts';
import { NO_UPDATES, NO_XSLT } from '../syntax/xquery/foreign-syntax.ts';
import { suggestion, writtenName } from '../syntax/xquery/suggestions.ts';
import { isCastTarget } from '../syntax/xquery/type-meanings.ts';
import type { NameSyntax } from '../syntax/xquery/type-tree.ts';
import { functionKeyOf } from './module-scope.ts';
import { keyOf } from './names.ts';
import { adviceOnNamespace } from './other-databases.ts';
import type { Scope } from './scope.ts';

const LEFT_OUT_OF_FN = new Map([
  ['put', NO_UPDATES],
  ['transform', NO_XSLT],
  ['document', 'use doc()'],
  ['current', 'that one belongs to XSLT, so bind the node to a variable with let'],
]);

export function refuseFunction(scope: Scope, written: NameSyntax, name: QName, arity: number): never {
  return fail('XPST0017', whyNotFound(scope, `${writtenName(written)}()`, name, arity), written.at);
}

function whyNotFound(scope: Scope, shown: string, name: QName, arity: number): string {
  if (scope.module.privateKeys.has(functionKeyOf(name, arity))) return `the function ${shown} is private to its module`;
  const builtIn = findBuiltIn(name.namespace, name.localName);
  const arities = builtIn ? aritiesOf(builtIn) : declaredArities(scope, name);
  if (arities.length > 0) {
    const counts = builtIn?.definition.isVariadic ? `${arities[0]} or more` : alternatives(arities);
    const declaration = builtIn ? `: ${builtIn.definition.declaration}` : '';
    return `expected ${counts} argument${counts === '1' ? '' : 's'} for ${shown}, found ${arity}${declaration}`;
  }
  const advice =
    name.namespace === NAMESPACES.fn ? LEFT_OUT_OF_FN.get(name.localName) : adviceOnNamespace(name.namespace);
  return `there is no function ${shown}${advice ? `; ${advice}` : nearFunction(scope, name)}`;
}

const aritiesOf = (builtIn: BuiltIn): number[] =>
  [...Array(builtIn.signature.parameters.length + 1).keys()].filter((arity) => builtIn.takes(arity));

function declaredArities({ module }: Scope, name: QName): number[] {
  if (name.namespace === NAMESPACES.xs && isCastTarget(name.localName)) return [1];
  const sameName = [...module.functions.values()].filter((declared) => keyOf(declared.name) === keyOf(name));
  return sameName.map(({ parameters }) => parameters.length).sort((a, b) => a - b);
}

/** The right name in another namespace is suggested too, but one in the same namespace wins a tie. */
function nearFunction({ module, names }: Scope, wanted: QName): string {
  const known: Pick<QName, 'namespace' | 'localName'>[] = [...module.functions.values()].map(({ name }) => name);
  for (const name of builtInNames()) {
    const [prefix, localName] = name.split(':');
    known.push({ namespace: NAMESPACES[prefix as keyof typeof NAMESPACES], localName });
  }
  for (const localName of [...ATOMIC_TYPES, ...Object.keys(LIST_TYPES)].filter(isCastTarget))
    known.push({ namespace: NAMESPACES.xs, localName });
  known.sort((a, b) => Number(b.namespace === wanted.namespace) - Number(a.namespace === wanted.namespace));
  const { functionNamespace } = module.settings;
  return suggestion(
    wanted.localName,
    known,
    ({ localName }) => localName,
    ({ namespace, localName }) => `${names.spell(namespace, localName, functionNamespace)}()`,
  );
}
