import type { ReactNode } from 'react';
import { type Mark, marksOfError } from './marks.ts';

interface FaultLineProps {
  error: Error | null | undefined;
  /** The namespace of the module in the editor, if it holds one. */
  ownModule?: string;
  onShow: (place: Mark) => void;
  /** Shown while there is no error. */
  children?: ReactNode;
}

/** The line under an editor that says what is wrong with its text. A click goes to the place. */
export function FaultLine({ error, ownModule, onShow, children }: FaultLineProps): ReactNode {
  const [mark] = marksOfError(error ?? null, ownModule);
  return (
    <output className={error ? 'fault-line bad' : 'fault-line'} aria-label="Check">
      {error && mark ? (
        <button type="button" title="Go to this place" onClick={() => onShow(mark)}>
          {error.message}
        </button>
      ) : (
        (error?.message ?? children)
      )}
    </output>
  );
}
