import type { ReactNode } from 'react';
import type { RootList } from './outline.ts';

interface ListChoiceProps {
  lists: RootList[];
  chosen: RootList;
  onChoose: (field: string) => void;
}

/** Chooses among a model's root lists, if it has several. */
export function ListChoice({ lists, chosen, onChoose }: ListChoiceProps): ReactNode {
  if (lists.length < 2) return null;
  return (
    <select aria-label="List" value={chosen.field} onChange={(event) => onChoose(event.target.value)}>
      {lists.map(({ field }) => (
        <option key={field}>{field}</option>
      ))}
    </select>
  );
}
