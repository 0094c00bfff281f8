import { type ReactNode, useMemo } from 'react';
import { type Token, tokenise, tokensBetween } from './tokens.ts';

export function colour(text: string, tokens: Token[], from: number, to: number): ReactNode {
  return tokensBetween(tokens, from, to).map(({ kind, start, end }) => (
    <span key={start} className={`xml-${kind}`}>
      {text.slice(start, end)}
    </span>
  ));
}

/** Removes an element's indentation in its document, which its first line has lost but its later lines still have. */
function outdent(xml: string): string {
  const indentation = /\n([ \t]+)<\/[^<]+$/.exec(xml)?.[1];
  return indentation ? xml.replaceAll(`\n${indentation}`, '\n') : xml;
}

export function Highlighted({ xml }: { xml: string }): ReactNode {
  const coloured = useMemo(() => {
    const text = outdent(xml);
    return colour(text, tokenise(text), 0, text.length);
  }, [xml]);
  return <pre className="markup">{coloured}</pre>;
}
