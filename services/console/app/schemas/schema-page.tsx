import type { ReactNode } from 'react';
import { request } from '../api/client.ts';
import { isBoundTo, useCollections } from '../collections/catalogue.ts';
import { collectionLink, go, schemaLink } from '../navigation/address.ts';
import { ConfirmedButton } from '../widgets/confirmed-button.tsx';
import { NoSuchPage } from '../widgets/empty.tsx';
import { Waiting } from '../widgets/failure.tsx';
import { Icon } from '../widgets/icon.tsx';
import { PageHeader } from '../widgets/page-header.tsx';
import { BindButton } from './bind-button.tsx';
import { useSchemas } from './catalogue.ts';
import { DiagramView } from './diagram-view.tsx';
import { ElementsView } from './elements-view.tsx';
import { FilesView } from './files-view.tsx';
import { useSchemaUpload } from './schema-upload.tsx';
import { SchemaWarnings } from './schema-warnings.tsx';

const DELETE = 'mutation ($name: String!) { deleteSchema(name: $name) }';
const VIEWS = [
  { view: undefined, label: 'Elements', View: ElementsView },
  { view: 'diagram', label: 'Diagram', View: DiagramView },
  { view: 'files', label: 'Files', View: FilesView },
];
/** A rule set declares no elements. */
const RULES_VIEWS = [{ view: undefined, label: 'Files', View: FilesView }];

export function SchemaPage({ name, view }: { name: string; view: string | undefined }): ReactNode {
  const query = useSchemas();
  const users = useCollections().data?.collections.filter((collection) => isBoundTo(collection, name)) ?? [];
  const { dialog } = useSchemaUpload(name);
  const schema = query.data?.schemas.find((candidate) => candidate.name === name);
  const isRules = schema?.language === 'SCHEMATRON';
  const views = isRules ? RULES_VIEWS : VIEWS;
  const View = views.find((tab) => tab.view === view)?.View;
  const missing = query.data && !query.isFetching ? <NoSuchPage /> : <Waiting for={query} />;
  return (
    <>
      <PageHeader
        title={name}
        parent={{ label: 'Schemas', link: '#/schemas' }}
        facts={
          <>
            <span>{schema?.language}</span>
            {users.map((user) => (
              <a key={user.name} href={collectionLink(user.name)}>
                bound to {user.name}
              </a>
            ))}
          </>
        }
        tabs={views.map((tab) => ({
          label: tab.label,
          link: schemaLink(name, tab.view),
          isCurrent: tab.view === view,
        }))}
      >
        {schema && (
          <>
            <BindButton schema={name} isRules={isRules} />
            <ConfirmedButton
              verb="Delete"
              subject={name}
              consequence="A schema can be deleted only when no collection or document has it."
              write={() => request(DELETE, { name }).then(() => go('#/schemas'))}
            >
              <Icon name="trash" /> Delete schema
            </ConfirmedButton>
          </>
        )}
      </PageHeader>
      <div className={view || isRules ? 'page filled' : 'page'}>
        {schema && !view && <SchemaWarnings schema={name} />}
        {schema && View ? <View schema={name} /> : missing}
      </div>
      {dialog}
    </>
  );
}
