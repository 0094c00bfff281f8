import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { wholeText } from '../document/whole-text.ts';
import { formatNumber, shorten } from '../format.ts';
import { Waiting } from '../widgets/failure.tsx';
import { type DiffLine, differenceOf } from './hunks.ts';

const MAX_LINES = 2000;
const MAX_PART_CHARACTERS = 5000;
const CLASSES = { '+': 'line added', '-': 'line removed', ' ': 'line' };

interface DiffViewProps {
  collection: string;
  uri: string;
  /** The older version's number, or 0 to compare with an empty text. */
  older: number;
  newer: number;
}

export function DiffView({ collection, uri, older, newer }: DiffViewProps): ReactNode {
  const query = useQuery({
    queryKey: ['difference', collection, uri, older, newer],
    queryFn: async ({ signal }) => {
      const [before, after] = await Promise.all(
        [older, newer].map((version) => (version === 0 ? '' : wholeText({ collection, uri, version }, signal))),
      );
      if (before === null || after === null)
        return 'The document is too large to compare here. The list names each edit.';
      // Against an empty text every line is new, so diff only the part that will be shown. A long text would be slow.
      const shown =
        older === 0
          ? after
              .split('\n', MAX_LINES + 1)
              .join('\n')
              .slice(0, 50 * MAX_LINES)
          : after;
      const difference = differenceOf(before, shown, MAX_LINES);
      if (!difference) return 'These versions differ too much to compare here.';
      return difference.hunks.length > 0
        ? { ...difference, isCut: difference.isCut || shown !== after }
        : 'These versions have the same text.';
    },
  });
  if (!query.data) return <Waiting for={query} />;
  if (typeof query.data === 'string') return <p className="notice">{query.data}</p>;
  const { hunks, isRewrapped, isCut } = query.data;
  return (
    <section className="diff" aria-label="Difference">
      {hunks.map((lines) => (
        <div key={lines[0].number} className="hunk">
          {lines.map((line) => (
            <div
              key={`${line.sign}${line.number}`}
              className={CLASSES[line.sign]}
              data-line={isRewrapped ? undefined : line.number}
            >
              <Line {...line} />
            </div>
          ))}
        </div>
      ))}
      {isCut && <p className="notice">Only the first {formatNumber(hunks.flat().length)} lines are shown.</p>}
    </section>
  );
}

function Line({ sign, parts }: DiffLine): ReactNode {
  const Wrapper = sign === '+' ? 'ins' : sign === '-' ? 'del' : 'span';
  return (
    <Wrapper>
      {parts.map(({ text, isChanged }, index) => {
        const shown = shorten(text, MAX_PART_CHARACTERS);
        return isChanged ? <mark key={index}>{shown}</mark> : shown;
      })}
    </Wrapper>
  );
}
