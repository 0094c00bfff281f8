import { type ReactNode, useState } from 'react';
import { useWrite } from '../api/cache.ts';
import { request } from '../api/client.ts';
import { countOf } from '../format.ts';
import { collectionLink, go } from '../navigation/address.ts';
import { useDrops } from '../upload/drop-target.tsx';
import { PickButtons } from '../upload/pick-buttons.tsx';
import type { PickedFile } from '../upload/picked-files.ts';
import { upload } from '../upload/uploads.ts';
import { Dialog } from '../widgets/dialog.tsx';
import { Empty } from '../widgets/empty.tsx';
import { Failure, Waiting } from '../widgets/failure.tsx';
import { TextField } from '../widgets/form.tsx';
import { Icon } from '../widgets/icon.tsx';
import { PageHeader } from '../widgets/page-header.tsx';
import { PUT_COLLECTION, useCollections } from './catalogue.ts';

function uploadToDefault(files: PickedFile[]): void {
  go(collectionLink('default'));
  void upload('default', files);
}

export function HomePage(): ReactNode {
  const query = useCollections();
  const [isCreating, setCreating] = useState(false);
  useDrops('Drop to store in the collection “default”', uploadToDefault);
  const collections = query.data?.collections;
  return (
    <>
      <PageHeader title="Collections">
        <button type="button" onClick={() => setCreating(true)}>
          <Icon name="plus" /> New collection
        </button>
      </PageHeader>
      <div className="page">
        {!collections && <Waiting for={query} />}
        {collections?.length === 0 && (
          <Empty icon="upload" title="Drop XML files or folders here">
            <p>They go into the collection “default”, and can be browsed, queried and searched at once.</p>
            <PickButtons onPick={uploadToDefault} />
            <p>
              From a terminal: <code>xylem import FOLDER</code>
            </p>
          </Empty>
        )}
        <ul className="cards">
          {collections?.map(({ name, documentCount, schema }) => (
            <li key={name}>
              <a href={collectionLink(name)}>
                <Icon name="folder" />
                <strong>{name}</strong>
                <small>
                  {countOf(documentCount, 'document')}
                  {schema && ` · schema ${schema.name}`}
                </small>
              </a>
            </li>
          ))}
        </ul>
      </div>
      {isCreating && <NewCollection onClose={() => setCreating(false)} />}
    </>
  );
}

function NewCollection({ onClose }: { onClose: () => void }): ReactNode {
  const [name, setName] = useState('');
  const creation = useWrite(async () => {
    await request(PUT_COLLECTION, { name: name.trim() });
    go(collectionLink(name.trim()));
  });
  return (
    <Dialog title="New collection" onClose={onClose} onSubmit={creation.mutate}>
      <TextField label="Name" required value={name} onChange={setName} />
      <Failure error={creation.error} />
      <div className="actions">
        <button type="submit" className="primary" disabled={creation.isPending}>
          Create
        </button>
      </div>
    </Dialog>
  );
}
