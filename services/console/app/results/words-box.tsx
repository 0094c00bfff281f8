import { useQuery } from '@tanstack/react-query';
import { type ReactNode, useId, useState } from 'react';
import { type Operation, request, type Variables } from '../api/client.ts';
import { countOf } from '../format.ts';
import { SCOPE_ARGUMENTS, SCOPE_VARIABLES } from './scope.tsx';

const COMPLETE: Operation<{ completions: { word: string; count: number }[] }> = `query Complete(
  $prefix: String!, $within: String, ${SCOPE_VARIABLES}
) {
  completions(prefix: $prefix, within: $within, ${SCOPE_ARGUMENTS}) { word count }
}`;
/** A single letter starts too many words for a list of them to help. */
const LAST_WORD = /[\p{L}\p{M}\p{N}]{2,}$/u;

interface WordsBoxProps {
  value: string;
  onChange: (value: string) => void;
  /** The arguments that choose the search's units. */
  units: Variables;
}

/** A search box that offers completions of its last word. */
export function WordsBox({ value, onChange, units }: WordsBoxProps): ReactNode {
  const id = useId();
  const [hasFocus, setHasFocus] = useState(false);
  const prefix = LAST_WORD.exec(value)?.[0] ?? '';
  const { data } = useQuery({
    queryKey: ['completions', units, prefix],
    enabled: hasFocus && prefix !== '',
    queryFn: ({ signal }) => request(COMPLETE, { ...units, prefix }, signal),
  });
  return (
    <>
      <input
        type="search"
        aria-label="Words"
        placeholder="Words to find"
        autoComplete="off"
        list={id}
        value={value}
        onChange={(event) => onChange(event.target.value)}
        onFocus={() => setHasFocus(true)}
        onBlur={() => setHasFocus(false)}
      />
      <datalist id={id}>
        {data?.completions.map(({ word, count }) => (
          <option key={word} value={value.slice(0, -prefix.length) + word} label={countOf(count, 'hit')} />
        ))}
      </datalist>
    </>
  );
}
