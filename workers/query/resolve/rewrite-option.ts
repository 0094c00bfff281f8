// `declare option xylem:disable-rewrites "joins hoist"` lets a user see what an optimisation does for a query.

import { fail } from '../errors.ts';
import { NAMESPACES } from '../namespaces.ts';
import { REWRITES, type Rewrite } from '../plan/rewrites/names.ts';
import { writtenName } from '../syntax/xquery/suggestions.ts';
import type { ModuleSyntax } from '../syntax/xquery/tree.ts';
import type { Names } from './names.ts';

export function disabledRewritesOf({ declarations }: ModuleSyntax, names: Names): Rewrite[] {
  return declarations.flatMap((declaration) => {
    if (declaration.type !== 'option' || names.namespaceOf(declaration.name) !== NAMESPACES.xylem) return [];
    const { name, value, at } = declaration;
    if (name.localName !== 'disable-rewrites')
      fail('XPST0003', `expected the option xylem:disable-rewrites, found ${writtenName(name)}`, name.at);
    return (value.match(/\S+/g) ?? []).flatMap((word) => {
      const named = REWRITES.filter((rewrite) => word === 'all' || word === rewrite);
      if (named.length === 0) fail('XPST0003', `expected 'all' or some of ${REWRITES.join(', ')}; found '${word}'`, at);
      return named;
    });
  });
}
