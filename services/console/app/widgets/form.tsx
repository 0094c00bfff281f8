import type { ReactNode } from 'react';

/** A form that calls `onSubmit` instead of navigating. Ctrl+Enter submits it from a text area. */
export function Form(props: { onSubmit: () => void; className?: string; children: ReactNode }): ReactNode {
  return (
    <form
      className={props.className}
      onSubmit={(event) => {
        event.preventDefault();
        props.onSubmit();
      }}
      onKeyDown={(event) => {
        if (event.key !== 'Enter' || !(event.ctrlKey || event.metaKey)) return;
        event.preventDefault();
        event.currentTarget.requestSubmit();
      }}
    >
      {props.children}
    </form>
  );
}

interface TextFieldProps {
  label: string;
  value: string;
  onChange: (value: string) => void;
  placeholder?: string;
  /** If set, the field is a text area with this many rows. */
  rows?: number;
  required?: boolean;
}

export function TextField({ label, onChange, rows, ...rest }: TextFieldProps): ReactNode {
  const Control = rows ? 'textarea' : 'input';
  return (
    // biome-ignore lint/a11y/noLabelWithoutControl: Control is one.
    <label className="field">
      {label}
      <Control
        {...rest}
        aria-label={label}
        rows={rows}
        spellCheck={false}
        onChange={(event) => onChange(event.target.value)}
      />
    </label>
  );
}
