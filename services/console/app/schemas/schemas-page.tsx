import type { ReactNode } from 'react';
import { isBoundTo, useCollections } from '../collections/catalogue.ts';
import { schemaLink } from '../navigation/address.ts';
import { PickButtons } from '../upload/pick-buttons.tsx';
import { Empty } from '../widgets/empty.tsx';
import { Waiting } from '../widgets/failure.tsx';
import { Icon } from '../widgets/icon.tsx';
import { PageHeader } from '../widgets/page-header.tsx';
import { useSchemas } from './catalogue.ts';
import { useSchemaUpload } from './schema-upload.tsx';

export function SchemasPage(): ReactNode {
  const query = useSchemas();
  const collections = useCollections().data?.collections ?? [];
  const { start, dialog } = useSchemaUpload();
  const schemas = query.data?.schemas;
  const usersOf = (name: string): string =>
    collections.flatMap((collection) => (isBoundTo(collection, name) ? collection.name : [])).join(', ');
  return (
    <>
      <PageHeader title="Schemas">{Boolean(schemas?.length) && <PickButtons onPick={start} />}</PageHeader>
      <div className="page">
        {!schemas && <Waiting for={query} />}
        {schemas?.length === 0 && (
          <Empty icon="schema" title="Drop an XSD, a DTD or Schematron here">
            <p>Add the files that it refers to. Bind it to a collection, and every upload and edit there is checked.</p>
            <PickButtons onPick={start} />
          </Empty>
        )}
        <ul className="cards">
          {schemas?.map(({ name, language }) => (
            <li key={name}>
              <a href={schemaLink(name)}>
                <Icon name="schema" />
                <strong>{name}</strong>
                <small>
                  {language} · {usersOf(name) ? `bound to ${usersOf(name)}` : 'not bound'}
                </small>
              </a>
            </li>
          ))}
        </ul>
      </div>
      {dialog}
    </>
  );
}
