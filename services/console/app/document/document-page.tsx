import type { ReactNode } from 'react';
import { useLive } from '../api/cache.ts';
import { documentUrl, request } from '../api/client.ts';
import { HistoryView } from '../history/history-view.tsx';
import { collectionLink, documentLink, go, schemaLink } from '../navigation/address.ts';
import { TreeView } from '../tree/tree-view.tsx';
import { ConfirmedButton } from '../widgets/confirmed-button.tsx';
import { DownloadButton } from '../widgets/download-button.tsx';
import { Empty, NoSuchPage } from '../widgets/empty.tsx';
import { Waiting } from '../widgets/failure.tsx';
import { Icon } from '../widgets/icon.tsx';
import { PageHeader } from '../widgets/page-header.tsx';
import { SourceView } from './source-view.tsx';
import { DOCUMENT, type StoredDocument } from './stored-document.ts';

const DELETE = `mutation ($collection: String!, $uri: String!) { deleteDocument(collection: $collection, uri: $uri) }`;
const TABS = [
  { view: undefined, label: 'Tree' },
  { view: 'source', label: 'Source' },
  { view: 'history', label: 'History' },
];

interface DocumentPageProps {
  collection: string;
  uri: string;
  view: string | undefined;
  badge: ReactNode;
}

export function DocumentPage({ collection, uri, view, badge }: DocumentPageProps): ReactNode {
  const query = useLive(DOCUMENT, { collection, uri });
  const stored = query.data?.document;
  const content = (): ReactNode => {
    if (stored === undefined) return <Waiting for={query} />;
    if (view === 'history') return <HistoryView collection={collection} uri={uri} current={stored?.version ?? 0} />;
    if (stored === null)
      return (
        <Empty icon="file" title="There is no such document">
          <p>
            If it was deleted, its <a href={documentLink(collection, uri, 'history')}>history</a> may still have it.
          </p>
        </Empty>
      );
    if (view === 'source') return <SourceView stored={stored} />;
    return view === undefined ? <TreeView stored={stored} /> : <NoSuchPage />;
  };
  return (
    <>
      <PageHeader
        title={uri}
        parent={{ label: collection, link: collectionLink(collection) }}
        facts={
          stored && (
            <>
              <span>version {stored.version}</span>
              <span>{stored.encoding}</span>
              {stored.schema && <a href={schemaLink(stored.schema.name)}>schema {stored.schema.name}</a>}
              {badge}
            </>
          )
        }
        tabs={TABS.map((tab) => ({
          label: tab.label,
          link: documentLink(collection, uri, tab.view),
          isCurrent: tab.view === view,
        }))}
      >
        {stored && <Actions stored={stored} />}
      </PageHeader>
      <div className="page filled">{content()}</div>
    </>
  );
}

function Actions({ stored: { collection, uri } }: { stored: StoredDocument }): ReactNode {
  return (
    <>
      <a className="button" href={collectionLink(collection, 'query', { uri })}>
        <Icon name="code" /> Query
      </a>
      <DownloadButton url={documentUrl(collection, uri)} name={uri.split('/').at(-1) || 'document'} label="Download" />
      <ConfirmedButton
        verb="Delete"
        subject={uri}
        consequence="It can be restored from its history, for as long as that is kept."
        write={() => request(DELETE, { collection, uri }).then(() => go(documentLink(collection, uri)))}
      >
        <Icon name="trash" /> Delete document
      </ConfirmedButton>
    </>
  );
}
