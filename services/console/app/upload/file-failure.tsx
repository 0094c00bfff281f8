import { useQuery } from '@tanstack/react-query';
import { type ReactNode, useId } from 'react';
import { extensionsOf } from '../api/errors.ts';
import { Failure } from '../widgets/failure.tsx';
import { excerptAt } from './file-text.ts';

/** Shows an error, with the lines of `file` that lead up to its position. */
export function FileFailure({ error, file }: { error: Error; file?: Blob }): ReactNode {
  const { line, column = 1 } = extensionsOf(error);
  const excerpt = useQuery({
    queryKey: ['excerpt', useId(), error.message],
    queryFn: () => (file && line ? excerptAt(file, line, column) : []),
  }).data;
  return (
    <Failure error={error}>
      {excerpt && excerpt.length > 0 && (
        <div className="excerpt">
          {excerpt.map(({ number, before, marked, after }) => (
            <div key={number} className="line" data-line={number}>
              <span>
                {before}
                {marked && <mark>{marked}</mark>}
                {after}
              </span>
            </div>
          ))}
        </div>
      )}
    </Failure>
  );
}
