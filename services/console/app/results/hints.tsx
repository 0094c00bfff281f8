import type { ReactNode } from 'react';
import { ask } from './answer.tsx';

/**
 * Splits a hint from its suggested XPath. Hints about a column are left whole, as theirs cannot replace the main XPath.
 */
const WITH_REPAIR = /^(?!The column )(.*? Try:) (.*)$/s;

/** Shows hints, with a button to run each suggested XPath. `parameter` is the URL parameter that holds the XPath. */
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
