import type { ReactNode } from 'react';
import type { Reply } from '../api/errors.ts';

const SHOWN = 5;

/** The errors that came with a reply's data, such as for a value that is not of its field's type. */
export function FieldErrors({ errors }: Pick<Reply<unknown>, 'errors'>): ReactNode {
  if (!errors) return null;
  const messages = [...new Set(errors.map(({ message }) => message))];
  return (
    <ul className="notice bad violations" aria-label="Errors in the values">
      {messages.slice(0, SHOWN).map((message) => (
        <li key={message}>{message}</li>
      ))}
      {messages.length > SHOWN && <li>And {messages.length - SHOWN} more.</li>}
    </ul>
  );
}
