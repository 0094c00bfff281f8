import type { UseQueryResult } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { extensionsOf, type Violation } from '../api/errors.ts';
import { readablePath } from '../format.ts';

export function Violations({ violations }: { violations: Violation[] }): ReactNode {
  const lines = violations.map(({ message, rule, uri, line, path }) => ({
    message,
    place: [rule && `rule ${rule}`, uri, line && `line ${line}`, path && readablePath(path)].filter(Boolean).join(', '),
  }));
  const distinct = new Map(lines.map((line) => [`${line.place} ${line.message}`, line]));
  return (
    <ul className="violations">
      {[...distinct].map(([key, { message, place }]) => (
        <li key={key}>
          {message} <small>{place}</small>
        </li>
      ))}
    </ul>
  );
}

export function Failure({ error, children }: { error: Error | null; children?: ReactNode }): ReactNode {
  if (!error) return null;
  const { violations = [] } = extensionsOf(error);
  return (
    <div className="notice bad" role="alert">
      <p>{error.message}</p>
      {children}
      {/* The message has all there is to say of a single violation, except the id of its rule. */}
      {(violations.length > 1 || violations.at(0)?.rule) && <Violations violations={violations} />}
    </div>
  );
}

/** Shown in place of a query's data until it arrives: a loading message, or the error with a button to try again. */
export function Waiting({ for: query }: { for: UseQueryResult }): ReactNode {
  if (!query.error) return <p className="loading">Loading…</p>;
  return (
    <Failure error={query.error}>
      <button type="button" onClick={() => query.refetch()}>
        Try again
      </button>
    </Failure>
  );
}
