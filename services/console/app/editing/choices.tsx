import { type ReactNode, useId } from 'react';
import type { AllowedName } from './details.ts';

interface RadioGroupProps<Value> {
  label: string;
  options: [value: Value, label: string][];
  value: Value;
  onChange: (value: Value) => void;
}

export function RadioGroup<Value extends string>({
  label,
  options,
  value,
  onChange,
}: RadioGroupProps<Value>): ReactNode {
  const name = useId();
  return (
    <fieldset className="radio-group" aria-label={label}>
      {options.map(([option, text]) => (
        <label key={option}>
          <input type="radio" name={name} checked={option === value} onChange={() => onChange(option)} />
          {text}
        </label>
      ))}
    </fieldset>
  );
}

interface AllowedNamesProps {
  names: AllowedName[];
  none: string;
  onPick: (name: AllowedName) => void;
}

export function AllowedNames({ names, none, onPick }: AllowedNamesProps): ReactNode {
  if (names.length === 0) return <p className="notice">{none}</p>;
  return (
    <fieldset className="chips">
      <legend>The schema allows here</legend>
      {names.map((allowed) => (
        <button
          key={`${allowed.name} ${allowed.namespace}`}
          type="button"
          title={allowed.namespace ?? undefined}
          onClick={() => onPick(allowed)}
        >
          {allowed.name}
        </button>
      ))}
    </fieldset>
  );
}
