import type { ReactNode } from 'react';
import { useLive } from '../api/cache.ts';
import { type Operation, request } from '../api/client.ts';
import { countOf, formatTime, readablePath } from '../format.ts';
import { go, linkWith, useAddress } from '../navigation/address.ts';
import { announce } from '../widgets/announcements.tsx';
import { ConfirmedButton } from '../widgets/confirmed-button.tsx';
import { Empty } from '../widgets/empty.tsx';
import { Waiting } from '../widgets/failure.tsx';
import { DiffView } from './diff-view.tsx';

interface Version {
  version: number;
  updatedAt: string;
  kind: 'PUT' | 'EDIT';
  summary: string[];
}

const EDITS_SHOWN = 4;
const VERSIONS: Operation<{ versions: Version[] }> = `query ($collection: String!, $uri: String!) {
  versions(collection: $collection, uri: $uri) { version updatedAt kind summary }
}`;
const RESTORE: Operation<{ restoreDocument: { version: number } }> = `
mutation ($collection: String!, $uri: String!, $version: Int!, $current: Int!) {
  restoreDocument(collection: $collection, uri: $uri, version: $version, ifVersion: $current) { version }
}`;

interface HistoryViewProps {
  collection: string;
  uri: string;
  /** The current version, or 0 if the document has been deleted. */
  current: number;
}

export function HistoryView({ collection, uri, current }: HistoryViewProps): ReactNode {
  const { parameters } = useAddress();
  const query = useLive(VERSIONS, { collection, uri });
  const versions = query.data?.versions;
  if (!versions) return <Waiting for={query} />;
  if (versions.length === 0)
    return (
      <Empty icon="file" title="No version is kept">
        <p>Upload a file of this name to start a history.</p>
      </Empty>
    );

  const numbers = versions.map(({ version }) => version);
  const version = Number(parameters.get('version')) || numbers[0];
  const other = Number(parameters.get('with') ?? numbers.find((number) => number < version)) || 0;
  const restore = async (): Promise<void> => {
    const { restoreDocument } = await request(RESTORE, { collection, uri, version, current });
    announce(`Version ${version} is restored as version ${restoreDocument.version}.`);
    go(linkWith({ version: null, with: null }));
  };
  return (
    <div className="history">
      <ol className="versions" aria-label="Versions">
        {versions.map((entry) => (
          <li key={entry.version}>
            <a href={linkWith({ version: entry.version, with: null })} aria-current={entry.version === version}>
              <span className="spread">
                <strong>Version {entry.version}</strong>
                {entry.version === current && <span className="badge">current</span>}
              </span>
              <small>{formatTime(entry.updatedAt)}</small>
              <code>{summaryOf(entry)}</code>
            </a>
          </li>
        ))}
      </ol>
      <div className="stack">
        <div className="spread">
          <label className="actions">
            Version {version} compared with
            <select value={other} onChange={(event) => go(linkWith({ version, with: event.target.value }))}>
              {numbers
                .filter((number) => number !== version)
                .map((number) => (
                  <option key={number} value={number}>
                    version {number}
                  </option>
                ))}
              <option value={0}>nothing</option>
            </select>
          </label>
          {version !== current && (
            <ConfirmedButton
              verb="Restore"
              subject={`version ${version}`}
              consequence="Its text is stored as a new version. The versions since then stay in the history."
              write={restore}
            >
              Restore version {version}
            </ConfirmedButton>
          )}
        </div>
        <DiffView collection={collection} uri={uri} older={Math.min(version, other)} newer={Math.max(version, other)} />
      </div>
    </div>
  );
}

function summaryOf({ kind, summary }: Version): string {
  if (summary.length === 0) return kind === 'PUT' ? 'stored' : 'edited';
  const more = summary.length - EDITS_SHOWN;
  return [...summary.slice(0, EDITS_SHOWN).map(readablePath), ...(more > 0 ? [countOf(more, 'more edit')] : [])].join(
    '\n',
  );
}
