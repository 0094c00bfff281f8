import { type ReactNode, useState } from 'react';
import { useWrite } from '../api/cache.ts';
import { request } from '../api/client.ts';
import { PUT_COLLECTION, useCollections } from '../collections/catalogue.ts';
import { RefusedBinding } from '../rules/refused-binding.tsx';
import { announce } from '../widgets/announcements.tsx';
import { Dialog } from '../widgets/dialog.tsx';
import { Failure } from '../widgets/failure.tsx';

interface Bindable {
  schema: string;
  /** A rule set is added to the collection's others. An XSD or a DTD takes the place of the one that it has. */
  isRules: boolean;
}

export function BindButton(props: Bindable): ReactNode {
  const [isOpen, setOpen] = useState(false);
  return (
    <>
      <button type="button" className="primary" onClick={() => setOpen(true)}>
        Bind to a collection
      </button>
      {isOpen && <BindDialog {...props} onClose={() => setOpen(false)} />}
    </>
  );
}

function BindDialog({ schema, isRules, onClose }: Bindable & { onClose: () => void }): ReactNode {
  const collections = useCollections().data?.collections ?? [];
  const [name, setName] = useState('');
  const binding = useWrite(async () => {
    const others = collections.find((collection) => collection.name === name)?.rules.map((set) => set.name) ?? [];
    await request(PUT_COLLECTION, isRules ? { name, rules: [...new Set([...others, schema])] } : { name, schema });
    announce(`${name} is bound to ${schema}.`);
    onClose();
  });
  return (
    <Dialog title={`Bind ${schema}`} onClose={onClose} onSubmit={binding.mutate}>
      <p>The documents already there are checked first. Nothing changes if one of them is invalid.</p>
      <label className="field">
        Collection
        <select
          required
          value={name}
          onChange={(event) => {
            setName(event.target.value);
            binding.reset();
          }}
        >
          <option value="">{collections.length > 0 ? 'Choose one' : 'Create one under Collections first'}</option>
          {collections.map((collection) => (
            <option key={collection.name} value={collection.name}>
              {collection.name}
              {!isRules && collection.schema && ` (now ${collection.schema.name})`}
            </option>
          ))}
        </select>
      </label>
      {isRules ? (
        <RefusedBinding error={binding.error} collection={name} rules={schema} />
      ) : (
        <Failure error={binding.error} />
      )}
      <div className="actions">
        <button type="submit" className="primary" disabled={binding.isPending}>
          {binding.isPending ? 'Checking the documents…' : 'Bind'}
        </button>
      </div>
    </Dialog>
  );
}
