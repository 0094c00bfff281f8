import type { ReactNode } from 'react';
import { useChangeFeed } from '../api/changes.ts';
import { DocumentPage } from '../document/document-page.tsx';
import { countOf } from '../format.ts';
import { collectionLink, schemaLink } from '../navigation/address.ts';
import { QueryView } from '../results/query-view.tsx';
import { RowsView } from '../results/rows-view.tsx';
import { SearchView } from '../results/search-view.tsx';
import { useDrops } from '../upload/drop-target.tsx';
import { PickButtons } from '../upload/pick-buttons.tsx';
import { upload } from '../upload/uploads.ts';
import { Empty, NoSuchPage } from '../widgets/empty.tsx';
import { Waiting } from '../widgets/failure.tsx';
import { lazyView } from '../widgets/lazy-view.tsx';
import { PageHeader } from '../widgets/page-header.tsx';
import { type Collection, useCollections } from './catalogue.ts';
import { DocumentList } from './document-list.tsx';
import { SettingsView } from './settings-view.tsx';

const DraftObjects = lazyView(async () => (await import('../models/draft-objects.tsx')).DraftObjects);
const XQueryView = lazyView(async () => (await import('../xquery/xquery-view.tsx')).XQueryView);

const VIEWS = [
  { view: undefined, label: 'Documents', View: DocumentList },
  { view: 'objects', label: 'Objects', View: DraftObjects },
  { view: 'query', label: 'XPath', View: QueryView },
  { view: 'xquery', label: 'XQuery', View: XQueryView },
  { view: 'search', label: 'Search', View: SearchView },
  { view: 'rows', label: 'Rows', View: RowsView },
  { view: 'settings', label: 'Settings', View: SettingsView },
];

export function CollectionPage({ name, path }: { name: string; path: string[] }): ReactNode {
  const query = useCollections();
  const collection = query.data?.collections.find((candidate) => candidate.name === name);
  const isLive = useChangeFeed(name, collection !== undefined);
  useDrops(`Drop to store in the collection “${name}”`, (files) => upload(name, files));

  const liveBadge = isLive && (
    <span className="live" title="Changes by others appear as they happen">
      Live
    </span>
  );
  const [view, uri, documentView] = path;
  if (view === 'documents' && uri)
    return <DocumentPage key={uri} collection={name} uri={uri} view={documentView} badge={liveBadge} />;

  return (
    <>
      <PageHeader
        title={name}
        facts={
          collection && (
            <>
              <span>{countOf(collection.documentCount, 'document')}</span>
              {collection.schema && <a href={schemaLink(collection.schema.name)}>schema {collection.schema.name}</a>}
              {collection.rules.map((set) => (
                <a key={set.name} href={schemaLink(set.name)}>
                  rules {set.name}
                </a>
              ))}
              {liveBadge}
            </>
          )
        }
        tabs={VIEWS.map((tab) => ({
          label: tab.label,
          link: collectionLink(name, tab.view),
          isCurrent: tab.view === view,
        }))}
      />
      <div className="page">{query.data ? contentOf(name, collection, view) : <Waiting for={query} />}</div>
    </>
  );
}

function contentOf(name: string, collection: Collection | undefined, view: string | undefined): ReactNode {
  const View = VIEWS.find((tab) => tab.view === view)?.View;
  if (!View) return <NoSuchPage />;
  if (collection && (collection.documentCount > 0 || view === 'settings')) return <View collection={collection} />;
  return (
    <Empty icon="upload" title="Drop XML files or folders here">
      <p>{collection ? 'This collection has no documents yet.' : 'This collection will come into being with them.'}</p>
      <PickButtons onPick={(files) => upload(name, files)} />
    </Empty>
  );
}
