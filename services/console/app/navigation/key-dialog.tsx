import { type ReactNode, useState } from 'react';
import { cache } from '../api/cache.ts';
import { apiKey, isAskingForKey, setApiKey } from '../api/key.ts';
import { useSignal } from '../signal.ts';
import { Dialog } from '../widgets/dialog.tsx';

export function KeyDialog(): ReactNode {
  return useSignal(isAskingForKey) && <KeyForm />;
}

function KeyForm(): ReactNode {
  const [typed, setTyped] = useState('');
  const hasKey = useSignal(apiKey) !== null;
  const adopt = (key: string | null): void => {
    setApiKey(key);
    isAskingForKey.set(false);
    void cache.resetQueries();
  };
  return (
    <Dialog title="API key" onClose={() => isAskingForKey.set(false)} onSubmit={() => adopt(typed.trim())}>
      <p>
        {hasKey
          ? 'This tab has a key. If the server refuses it, or it does not allow enough, enter another.'
          : 'This server needs an API key. It is kept in this tab until you close it.'}
      </p>
      <label className="field">
        Key
        <input
          type="password"
          required
          autoComplete="off"
          pattern="\s*[!-~]+\s*"
          title="A key has no spaces or accents."
          value={typed}
          onChange={(event) => setTyped(event.target.value)}
        />
      </label>
      <div className="actions">
        <button type="submit" className="primary">
          Use this key
        </button>
        {hasKey && (
          <button type="button" onClick={() => adopt(null)}>
            Forget the key
          </button>
        )}
      </div>
    </Dialog>
  );
}
