import type { ReactNode } from 'react';
import { request } from '../api/client.ts';
import { useCollections } from '../collections/catalogue.ts';
import { countOf } from '../format.ts';
import { go, modelLink, newModelLink, useAddress } from '../navigation/address.ts';
import { ConfirmedButton } from '../widgets/confirmed-button.tsx';
import { Empty, NoSuchPage } from '../widgets/empty.tsx';
import { Waiting } from '../widgets/failure.tsx';
import { GraphiqlLink } from '../widgets/graphiql-link.tsx';
import { Icon } from '../widgets/icon.tsx';
import { lazyView } from '../widgets/lazy-view.tsx';
import { PageHeader } from '../widgets/page-header.tsx';
import { storedModel, useDraftModel, useModel, useModels } from './catalogue.ts';

const ModelEditor = lazyView(async () => (await import('./model-editor.tsx')).ModelEditor);
const ObjectsView = lazyView(async () => (await import('./objects-view.tsx')).ObjectsView);

const DELETE = 'mutation ($name: String!) { deleteModel(name: $name) }';
const PARENT = { label: 'Models', link: '#/models' };

export function ModelsPage({ name, view }: { name?: string; view?: string }): ReactNode {
  const drafted = useAddress().parameters.get('draft');
  if (name) return <StoredModelPage key={name} name={name} view={view} />;
  return drafted ? <NewModelPage key={drafted} collection={drafted} /> : <ModelList />;
}

function ModelList(): ReactNode {
  const query = useModels();
  const collections = useCollections().data?.collections ?? [];
  return (
    <>
      <PageHeader title="Models" />
      <div className="page">
        {!query.data && <Waiting for={query} />}
        {query.data?.models.length === 0 && (
          <Empty icon="table" title="Give your documents a typed GraphQL API">
            <p>
              A model says where each field lies in the XML. Clients then filter, sort and page objects with no XPath.
              {collections.length === 0 && ' Create a collection first, and Xylem drafts its model.'}
            </p>
          </Empty>
        )}
        <ul className="cards">
          {query.data?.models.map(({ name }) => (
            <li key={name}>
              <a href={modelLink(name)}>
                <Icon name="table" />
                <strong>{name}</strong>
                <small>/models/{name}/graphql</small>
              </a>
            </li>
          ))}
        </ul>
        {collections.length > 0 && <h2>Start a model from a collection's draft</h2>}
        <ul className="cards" aria-label="Drafts">
          {collections.map(({ name, documentCount }) => (
            <li key={name}>
              <a href={newModelLink(name)}>
                <Icon name="plus" />
                <strong>{name}</strong>
                <small>{countOf(documentCount, 'document')}</small>
              </a>
            </li>
          ))}
        </ul>
      </div>
    </>
  );
}

function NewModelPage({ collection }: { collection: string }): ReactNode {
  const draft = useDraftModel(collection);
  return (
    <>
      <PageHeader title="New model" parent={PARENT} facts={<span>from the draft of {collection}</span>} />
      <div className="page filled">
        {draft.data ? (
          <ModelEditor name={collection} original={draft.data.draftModel} isNew />
        ) : (
          <Waiting for={draft} />
        )}
      </div>
    </>
  );
}

function StoredModelPage({ name, view }: { name: string; view?: string }): ReactNode {
  const query = useModel(name);
  if (query.data?.model === null) return <NoSuchPage />;
  const model = query.data && storedModel(name, query.data.model.source);
  const isEditing = view === 'edit';
  return (
    <>
      <PageHeader
        title={name}
        parent={PARENT}
        facts={model && <code>{`${location.origin}${model.url}/graphql`}</code>}
        tabs={[
          { label: 'Objects', link: modelLink(name), isCurrent: !isEditing },
          { label: 'Edit', link: modelLink(name, 'edit'), isCurrent: isEditing },
        ]}
      >
        {model && isEditing && <GraphiqlLink under={model.url} />}
        <ConfirmedButton
          verb="Delete"
          subject={name}
          consequence="Its API stops answering. The documents stay as they are. This cannot be undone."
          write={() => request(DELETE, { name }).then(() => go('#/models'))}
        >
          <Icon name="trash" /> Delete
        </ConfirmedButton>
      </PageHeader>
      <div className={isEditing ? 'page filled' : 'page'}>
        {!model && <Waiting for={query} />}
        {model &&
          (isEditing ? (
            <ModelEditor name={name} original={model.source} isNew={false} />
          ) : (
            <ObjectsView model={model} />
          ))}
      </div>
    </>
  );
}
