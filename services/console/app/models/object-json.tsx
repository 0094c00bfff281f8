import type { ReactNode } from 'react';
import { shorten } from '../format.ts';

const MAX_STRING = 300;
/** A string with any colon after it, which makes it a key, or else a number or a word. */
const TOKEN = /("(?:[^"\\]|\\.)*":?|[\w.+-]+)/;

const isEmpty = (value: unknown): boolean =>
  value === null || (typeof value === 'object' && Object.values(value).every(isEmpty));

export function ObjectJson({ value, hidesEmpty }: { value: unknown; hidesEmpty: boolean }): ReactNode {
  const shown = (key: string, member: unknown): unknown => {
    if (hidesEmpty && !/^\d*$/.test(key) && isEmpty(member)) return undefined;
    return typeof member === 'string' ? shorten(member, MAX_STRING) : member;
  };
  const classOf = (token: string): string =>
    token.endsWith(':') ? 'xml-name' : token === 'null' ? 'faint' : 'xml-value';
  return (
    <pre className="json">
      {JSON.stringify(value, shown, 2)
        .split(TOKEN)
        .map((part, index) =>
          index % 2 === 0 ? (
            part
          ) : (
            <span key={index} className={classOf(part)}>
              {part}
            </span>
          ),
        )}
    </pre>
  );
}
