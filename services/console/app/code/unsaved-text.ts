// Keeps what is typed in an editor in the tab's sessionStorage, so that a reload or a look at another page loses nothing.

import { useState } from 'react';

const PREFIX = 'xylem:unsaved:';

function readUnsaved(key: string): string | null {
  try {
    return sessionStorage.getItem(PREFIX + key);
  } catch {
    return null;
  }
}

function writeUnsaved(key: string, text: string | null): void {
  try {
    if (text === null) sessionStorage.removeItem(PREFIX + key);
    else sessionStorage.setItem(PREFIX + key, text);
  } catch {
    // The storage is full or turned off. The text then lasts as long as its page is shown.
  }
}

/** The text is `saved` until something else is typed. Set it to null to go back to `saved`. */
export function useUnsavedText(key: string, saved: string): [string, (text: string | null) => void] {
  const [state, setState] = useState(() => ({ key, text: readUnsaved(key) }));
  if (state.key !== key) setState({ key, text: readUnsaved(key) });
  const change = (typed: string | null): void => {
    const text = typed === saved ? null : typed;
    writeUnsaved(key, text);
    setState({ key, text });
  };
  return [state.text ?? saved, change];
}
