import type { ReactNode } from 'react';
import { ask } from './answer.tsx';

/** A hint about a column ends with an XPath for that column, and not for the question itself. */
const WITH_REPAIR = /^(?!The column )(.*? Try:) (.*)$/s;

/** `parameter` is the part of the address that holds the XPath which the hints are about. */
export function Hints({ hints, parameter = 'xpath' }: { hints: string[]; parameter?: string }): ReactNode {
  return hints.map((hint) => {
    const [, reason = hint, repaired] = WITH_REPAIR.exec(hint) ?? [];
    return (
      <p key={hint} className="chips">
        {reason}
        {repaired && (
          <button type="button" onClick={() => ask({ [parameter]: repaired })}>
            {repaired}
          </button>
        )}
      </p>
    );
  });
}
