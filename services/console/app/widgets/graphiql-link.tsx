import type { ReactNode } from 'react';
import type { Variables } from '../api/client.ts';
import { Icon } from './icon.tsx';

interface GraphiqlLinkProps {
  query?: string;
  variables?: Variables;
  /** The URL of a model, for its own typed GraphiQL. */
  under?: string;
}

export function GraphiqlLink({ query, variables = {}, under = '' }: GraphiqlLinkProps): ReactNode {
  const given = Object.entries(variables).filter(([, value]) => value !== null);
  const parameters = query
    ? `?${new URLSearchParams({ query, variables: JSON.stringify(Object.fromEntries(given), null, 2) })}`
    : '';
  return (
    // biome-ignore lint/security/noBlankTarget: the page is ours, and gets the API key only if it has an opener.
    <a className="button" href={`${under}/graphiql${parameters}`} target="_blank" rel="opener">
      <Icon name="external" /> Open in GraphiQL
    </a>
  );
}
