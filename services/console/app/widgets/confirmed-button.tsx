import { type ReactNode, useState } from 'react';
import { useWrite } from '../api/cache.ts';
import { Dialog } from './dialog.tsx';
import { Failure } from './failure.tsx';

interface ConfirmedButtonProps {
  verb: 'Delete' | 'Restore';
  subject: string;
  consequence: string;
  write: () => Promise<unknown>;
  children: ReactNode;
}

export function ConfirmedButton({ verb, subject, consequence, write, children }: ConfirmedButtonProps): ReactNode {
  const [isAsking, setAsking] = useState(false);
  const writing = useWrite(() => write().then(() => setAsking(false)));
  const close = (): void => {
    setAsking(false);
    writing.reset();
  };
  return (
    <>
      <button type="button" onClick={() => setAsking(true)}>
        {children}
      </button>
      {isAsking && (
        <Dialog title={`${verb} ${subject}?`} onClose={close} onSubmit={writing.mutate}>
          <p>{consequence}</p>
          <Failure error={writing.error} />
          <div className="actions">
            <button type="button" onClick={close}>
              Cancel
            </button>
            <button type="submit" className={verb === 'Delete' ? 'danger' : 'primary'} disabled={writing.isPending}>
              {verb}
            </button>
          </div>
        </Dialog>
      )}
    </>
  );
}
