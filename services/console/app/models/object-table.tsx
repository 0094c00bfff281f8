import { Fragment, type ReactNode, useState } from 'react';
import { shorten } from '../format.ts';
import { documentLink } from '../navigation/address.ts';
import { useDraft } from '../widgets/drafts.ts';
import { Icon } from '../widgets/icon.tsx';
import { type Column, cellOf, isText } from './columns.ts';

const CELL_CHARACTERS = 300;

export interface TableObject {
  id: string;
  _document: { collection: string; uri: string };
}

interface Order {
  column: Column;
  isDescending: boolean;
}

interface ObjectTableProps {
  columns: Column[];
  objects: TableObject[];
  /** What is typed for each column, by its name. */
  filters: Map<string, string>;
  onFilter: (column: string, typed: string) => void;
  order: Order | undefined;
  onOrder: (order: Order | undefined) => void;
  details: (object: TableObject) => ReactNode;
}

function Heading({
  column,
  order,
  onOrder,
}: Pick<ObjectTableProps, 'order' | 'onOrder'> & { column: Column }): ReactNode {
  const className = column.isNumeric ? 'number' : undefined;
  if (column.field.isList) return <th className={className}>{column.name}</th>;
  const own = order?.column === column ? order : undefined;
  const next = own?.isDescending ? undefined : { column, isDescending: own !== undefined };
  return (
    <th className={className} aria-sort={own && (own.isDescending ? 'descending' : 'ascending')}>
      <button type="button" className="bare" title="Sort by this column" onClick={() => onOrder(next)}>
        {column.name}
        {own && <Icon name="chevron" />}
      </button>
    </th>
  );
}

function FilterBox({
  column,
  value,
  onChange,
}: {
  column: Column;
  value: string;
  onChange: (typed: string) => void;
}): ReactNode {
  const [typed, setTyped] = useDraft(value);
  const label = `Filter by ${column.name}`;
  if (column.choices)
    return (
      <select aria-label={label} value={value} onChange={(event) => onChange(event.target.value)}>
        <option value="">any</option>
        {column.choices.map((choice) => (
          <option key={choice}>{choice}</option>
        ))}
      </select>
    );
  const apply = (): void => {
    if (typed.trim() !== value) onChange(typed.trim());
  };
  return (
    <input
      aria-label={label}
      placeholder={isText(column) ? 'contains' : column.isNumeric ? '>= 5' : '>= 2026-03-01'}
      title="A value, a comparison with =, !=, <, <=, > or >=, or a range such as 1..5"
      value={typed}
      onChange={(event) => setTyped(event.target.value)}
      onKeyDown={(event) => event.key === 'Enter' && apply()}
      onBlur={apply}
    />
  );
}

export function ObjectTable({
  columns,
  objects,
  filters,
  onFilter,
  order,
  onOrder,
  details,
}: ObjectTableProps): ReactNode {
  const [opened, setOpened] = useState<string>();
  return (
    <div className="table">
      <table>
        <thead>
          <tr>
            <td />
            {columns.map((column) => (
              <Heading key={column.name} column={column} order={order} onOrder={onOrder} />
            ))}
            <th>Document</th>
          </tr>
          <tr>
            <td />
            {columns.map((column) => (
              <td key={column.name}>
                <FilterBox
                  column={column}
                  value={filters.get(column.name) ?? ''}
                  onChange={(typed) => onFilter(column.name, typed)}
                />
              </td>
            ))}
            <td />
          </tr>
        </thead>
        <tbody>
          {objects.map((object) => {
            const {
              id,
              _document: { collection, uri },
            } = object;
            return (
              <Fragment key={id}>
                <tr>
                  <td>
                    <button
                      type="button"
                      className="bare"
                      aria-label="Show the object"
                      aria-expanded={id === opened}
                      onClick={() => setOpened(id === opened ? undefined : id)}
                    >
                      <Icon name="chevron" />
                    </button>
                  </td>
                  {columns.map((column) => (
                    <td key={column.name} className={column.isNumeric ? 'number' : undefined}>
                      {shorten(cellOf(object, column), CELL_CHARACTERS)}
                    </td>
                  ))}
                  <td>
                    <a href={documentLink(collection, uri)}>{uri}</a>
                  </td>
                </tr>
                {id === opened && (
                  <tr className="details">
                    <td />
                    <td colSpan={columns.length + 1}>{details(object)}</td>
                  </tr>
                )}
              </Fragment>
            );
          })}
        </tbody>
      </table>
    </div>
  );
}
