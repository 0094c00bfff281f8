import { type ReactNode, useState } from 'react';
import { useWrite } from '../api/cache.ts';
import { request } from '../api/client.ts';
import { PUT_COLLECTION, useCollections } from '../collections/catalogue.ts';
import { announce } from '../widgets/announcements.tsx';
import { Dialog } from '../widgets/dialog.tsx';
import { Failure } from '../widgets/failure.tsx';

export function BindButton({ schema }: { schema: string }): ReactNode {
  const [isOpen, setOpen] = useState(false);
  return (
    <>
      <button type="button" className="primary" onClick={() => setOpen(true)}>
        Bind to a collection
      </button>
      {isOpen && <BindDialog schema={schema} onClose={() => setOpen(false)} />}
    </>
  );
}

function BindDialog({ schema, onClose }: { schema: string; onClose: () => void }): ReactNode {
  const collections = useCollections().data?.collections ?? [];
  const [name, setName] = useState('');
  const binding = useWrite(async () => {
    await request(PUT_COLLECTION, { name, schema });
    announce(`${name} is bound to ${schema}.`);
    onClose();
  });
  return (
    <Dialog title={`Bind ${schema}`} onClose={onClose} onSubmit={binding.mutate}>
      <p>The documents already there are checked first. Nothing changes if one of them is invalid.</p>
      <label className="field">
        Collection
        <select required value={name} onChange={(event) => setName(event.target.value)}>
          <option value="">{collections.length > 0 ? 'Choose one' : 'Create one under Collections first'}</option>
          {collections.map((collection) => (
            <option key={collection.name} value={collection.name}>
              {collection.name}
              {collection.schema && ` (now ${collection.schema.name})`}
            </option>
          ))}
        </select>
      </label>
      <Failure error={binding.error} />
      <div className="actions">
        <button type="submit" className="primary" disabled={binding.isPending}>
          {binding.isPending ? 'Checking the documents…' : 'Bind'}
        </button>
      </div>
    </Dialog>
  );
}
