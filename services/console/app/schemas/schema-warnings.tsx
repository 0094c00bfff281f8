import type { ReactNode } from 'react';
import { useLive } from '../api/cache.ts';
import type { Operation } from '../api/client.ts';
import { countOf } from '../format.ts';

const WARNINGS: Operation<{ schema: { warnings: string[] } | null }> =
  'query ($name: String!) { schema(name: $name) { warnings } }';
/** A longer list of warnings starts collapsed, so that it does not push the schema itself off the page. */
const MAX_OPEN = 3;

export function SchemaWarnings({ schema }: { schema: string }): ReactNode {
  const warnings = useLive(WARNINGS, { name: schema }).data?.schema?.warnings ?? [];
  if (warnings.length === 0) return null;
  return (
    <details className="notice" open={warnings.length <= MAX_OPEN}>
      <summary>{countOf(warnings.length, 'warning')} on how this schema was read</summary>
      <ul>
        {warnings.map((warning) => (
          <li key={warning}>{warning}</li>
        ))}
      </ul>
    </details>
  );
}
