// The options that the XPath, search and rows views share: one document or all, namespaces, variables and the page.

import { type ReactNode, useState } from 'react';
import type { Variables } from '../api/client.ts';
import { useAddress } from '../navigation/address.ts';
import { useDraft } from '../widgets/drafts.ts';
import { TextField } from '../widgets/form.tsx';

export const SCOPE_VARIABLES = '$collection: String!, $uri: String, $namespaces: [NamespaceInput!], $variables: JSON';
export const SCOPE_ARGUMENTS = 'collection: $collection, uri: $uri, namespaces: $namespaces, variables: $variables';

/** The parameters that views set through `moreFields`. */
const MORE_OPTIONS = ['strategy', 'facet', 'language', 'match', 'typos'];

/** Splits NAME=VALUE at its first `=`. */
export function splitPair(pair: string): [string, string] {
  const at = pair.indexOf('=');
  return at < 0 ? ['', pair] : [pair.slice(0, at), pair.slice(at + 1)];
}

function parseVariables(text: string | null): unknown {
  try {
    return JSON.parse(text ?? 'null');
  } catch {
    // Send it as it is, so that the server's error explains what is expected.
    return text;
  }
}

export function sharedVariables(collection: string, parameters: URLSearchParams): Variables {
  const namespaces = parameters.getAll('namespace').map(splitPair);
  return {
    collection,
    uri: parameters.get('uri'),
    namespaces: namespaces.length > 0 ? namespaces.map(([prefix, uri]) => ({ prefix, uri })) : null,
    variables: parseVariables(parameters.get('variables')),
    after: parameters.get('after'),
  };
}

interface ScopeDraft {
  /** The typed values, as URL parameters. */
  values: { uri: string; namespace: string[]; variables: string };
  fields: ReactNode;
}

export function useScopeDraft(moreFields?: ReactNode): ScopeDraft {
  const { parameters } = useAddress();
  const [uri, setUri] = useDraft(parameters.get('uri') ?? '');
  const [namespaces, setNamespaces] = useDraft(parameters.getAll('namespace').join(' '));
  const [variables, setVariables] = useDraft(parameters.get('variables') ?? '');
  const [startsOpen] = useState(
    Boolean(uri || namespaces || variables || MORE_OPTIONS.some((name) => parameters.has(name))),
  );
  return {
    values: { uri, namespace: namespaces.match(/\S+/g) ?? [], variables: variables.trim() },
    fields: (
      <details className="options" open={startsOpen}>
        <summary>Options</summary>
        <div>
          <TextField label="Only in document" placeholder="All documents" value={uri} onChange={setUri} />
          <TextField label="Namespaces" placeholder="a=urn:one b=urn:two" value={namespaces} onChange={setNamespaces} />
          <TextField
            label="Variables, as JSON"
            placeholder='{"id": "A-17"}'
            value={variables}
            onChange={setVariables}
          />
          {moreFields}
        </div>
      </details>
    ),
  };
}
