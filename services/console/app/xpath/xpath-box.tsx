import { type KeyboardEvent, type ReactNode, useId, useMemo, useRef, useState } from 'react';
import { flushSync } from 'react-dom';
import { formatNumber } from '../format.ts';
import { type Completion, complete } from './completion.ts';
import type { PathNode } from './path-tree.ts';

interface XPathBoxProps {
  label: string;
  value: string;
  onChange: (value: string) => void;
  paths: PathNode;
  /** The paths that a relative XPath starts from. The default is the document node. */
  origin?: PathNode[];
  placeholder?: string;
}

const scrollTo = (option: HTMLElement | null): void => void option?.scrollIntoView({ block: 'nearest' });

export function XPathBox({ label, value, onChange, paths, origin, placeholder }: XPathBoxProps): ReactNode {
  const id = useId();
  const input = useRef<HTMLInputElement>(null);
  /** The caret's position, or null while the list of completions is closed. */
  const [caret, setCaret] = useState<number | null>(null);
  const [active, setActive] = useState(-1);
  const { typed, options } = useMemo(
    () => (caret === null ? { typed: '', options: [] } : complete(value.slice(0, caret), paths, origin)),
    [value, caret, paths, origin],
  );
  const openAt = (position: number | null): void => {
    setCaret(position);
    setActive(-1);
  };

  const accept = ({ text }: Completion): void => {
    const start = value.slice(0, (caret ?? 0) - typed.length) + text;
    flushSync(() => onChange(start + value.slice(caret ?? 0)));
    input.current?.setSelectionRange(start.length, start.length);
    openAt(text.endsWith('(') ? start.length : null);
  };

  const onKeyDown = (event: KeyboardEvent<HTMLInputElement>): void => {
    const { key } = event;
    if (event.nativeEvent.isComposing) return;
    const chosen = options[key === 'Tab' && typed !== '' && !event.shiftKey ? Math.max(active, 0) : active];
    if (key === 'ArrowDown' && options.length === 0) openAt(event.currentTarget.selectionStart);
    else if (key === 'ArrowDown') setActive((active + 1) % options.length);
    else if (key === 'ArrowUp') setActive((active <= 0 ? options.length : active) - 1);
    else if ((key === 'Enter' || key === 'Tab') && chosen) accept(chosen);
    else {
      if (['Enter', 'Escape', 'ArrowLeft', 'ArrowRight', 'Home', 'End'].includes(key)) openAt(null);
      return;
    }
    event.preventDefault();
  };

  return (
    <div className="xpath-box">
      <input
        ref={input}
        role="combobox"
        aria-label={label}
        aria-autocomplete="list"
        aria-expanded={options.length > 0}
        aria-controls={id}
        aria-activedescendant={active >= 0 ? `${id}-${active}` : undefined}
        autoComplete="off"
        autoCapitalize="off"
        spellCheck={false}
        placeholder={placeholder}
        value={value}
        onChange={({ target }) => {
          onChange(target.value);
          openAt(target.selectionStart);
        }}
        onKeyDown={onKeyDown}
        onClick={() => openAt(value === '' ? 0 : null)}
        onBlur={() => openAt(null)}
      />
      <div id={id} role="listbox" aria-label="Completions" tabIndex={-1} hidden={options.length === 0}>
        {options.map((option, index) => (
          <div
            key={option.text}
            id={`${id}-${index}`}
            ref={index === active ? scrollTo : undefined}
            role="option"
            tabIndex={-1}
            aria-selected={index === active}
            onMouseDown={(event) => {
              event.preventDefault();
              accept(option);
            }}
          >
            <span className="clipped">{option.text}</span>
            <small>{option.count === undefined ? 'function' : formatNumber(option.count)}</small>
          </div>
        ))}
      </div>
    </div>
  );
}
