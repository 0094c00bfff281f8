import { useEffect, useState } from 'react';

/** State for an input field. It starts as `value`, and is reset whenever `value` changes. */
export function useDraft(value: string): [string, (draft: string) => void] {
  const [state, setState] = useState({ value, draft: value });
  if (state.value !== value) setState({ value, draft: value });
  return [state.draft, (draft) => setState({ value, draft })];
}

/** Debounces `value`: returns it once it has stayed the same for `pauseMs`. */
export function useDebounced(value: string, pauseMs: number): string {
  const [settled, setSettled] = useState(value);
  useEffect(() => {
    const timer = setTimeout(setSettled, pauseMs, value);
    return () => clearTimeout(timer);
  }, [value, pauseMs]);
  return settled;
}
