import type { Collation } from '../items/collations/collation.ts';
import { collationFor } from '../items/collations/collations.ts';
import type { CallContext } from './definition.ts';

/** The collation that a call names, or else the default one. */
export function collationOf(
  { static: { defaultCollation, baseUri } }: CallContext,
  uri: string | undefined,
): Collation {
  return collationFor(uri ?? defaultCollation, baseUri);
}
