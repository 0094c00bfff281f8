import { type ReactNode, useState } from 'react';
import { formatNumber } from '../format.ts';
import type { Column } from './columns.ts';

const LISTED = 60;

interface ColumnChoiceProps {
  all: Column[];
  shown: Column[];
  /** Those that cannot be hidden, because the table is filtered or sorted by them. */
  inUse: Column[];
  onChange: (shown: Column[]) => void;
}

export function ColumnChoice({ all, shown, inUse, onChange }: ColumnChoiceProps): ReactNode {
  const [wanted, setWanted] = useState('');
  const found = all.filter(({ name }) => name.toLowerCase().includes(wanted.trim().toLowerCase()));
  const listed = found.filter((column, index) => index < LISTED || shown.includes(column));
  return (
    <details className="options">
      <summary>
        Columns: {shown.length} of {formatNumber(all.length)}
      </summary>
      {all.length > LISTED && (
        <input
          aria-label="Find a column"
          placeholder="Find a column"
          value={wanted}
          onChange={(event) => setWanted(event.target.value)}
        />
      )}
      <div className="choices">
        {listed.map((column) => (
          <label key={column.name}>
            <input
              type="checkbox"
              checked={shown.includes(column)}
              disabled={inUse.includes(column) || (shown.length === 1 && shown[0] === column)}
              onChange={() => onChange(all.filter((other) => (other === column) !== shown.includes(other)))}
            />
            {column.name}
          </label>
        ))}
        {found.length > listed.length && <small>and {formatNumber(found.length - listed.length)} more</small>}
      </div>
    </details>
  );
}
