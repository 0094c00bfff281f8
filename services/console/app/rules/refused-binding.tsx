import type { ReactNode } from 'react';
import { extensionsOf } from '../api/errors.ts';
import { documentLink } from '../navigation/address.ts';
import { Failure } from '../widgets/failure.tsx';

const DOCUMENTS_LINKED = 5;

interface RefusedBindingProps {
  error: Error | null;
  collection: string;
  /** The rule set that was to be bound. */
  rules: string | undefined;
}

/** Links to the documents that break a rule set, where its violations are shown at their nodes. */
export function RefusedBinding({ error, collection, rules }: RefusedBindingProps): ReactNode {
  const uris = new Set(extensionsOf(error).violations?.flatMap(({ uri }) => uri ?? []));
  return (
    <Failure error={error}>
      {[...uris].slice(0, DOCUMENTS_LINKED).map((uri) => (
        <p key={uri}>
          <a href={documentLink(collection, uri, undefined, { rules })}>See the violations in {uri}</a>
        </p>
      ))}
    </Failure>
  );
}
