import { type ReactNode, useMemo, useState } from 'react';
import { Form } from '../widgets/form.tsx';
import { localName, type PathNode } from '../xpath/path-tree.ts';
import { XPathBox } from '../xpath/xpath-box.tsx';
import { type Column, freeName, offeredColumns } from './columns.ts';

interface ColumnPickerProps {
  paths: PathNode;
  rows: PathNode[];
  columns: Column[];
  onChange: (columns: Column[]) => void;
}

export function ColumnPicker({ paths, rows, columns, onChange }: ColumnPickerProps): ReactNode {
  const offered = useMemo(() => offeredColumns(rows), [rows]);
  const [name, setName] = useState('');
  const [xpath, setXpath] = useState('');
  const chosenAs = (column: Column): Column | undefined => columns.find((other) => other.xpath === column.xpath);
  const own = columns.filter((column) => !offered.some((other) => other.xpath === column.xpath));
  const add = (column: Column): void => onChange([...columns, { ...column, name: freeName([column.name], columns) }]);
  const addOwn = (): void => {
    const column = {
      name: name.trim() || localName(/[\p{L}\p{N}_-]+$/u.exec(xpath)?.[0] ?? 'value'),
      xpath: xpath.trim(),
    };
    if (column.xpath && !chosenAs(column)) add(column);
    setName('');
    setXpath('');
  };

  return (
    <section className="columns card stack" aria-label="Columns">
      <h3>Columns</h3>
      <div className="choices">
        {[...offered, ...own].map((column) => {
          const chosen = chosenAs(column);
          return (
            <label key={column.xpath}>
              <input
                type="checkbox"
                checked={chosen !== undefined}
                onChange={() => (chosen ? onChange(columns.filter((other) => other !== chosen)) : add(column))}
              />
              <code>{column.xpath}</code>
            </label>
          );
        })}
      </div>
      <Form className="stack" onSubmit={addOwn}>
        <XPathBox
          label="Column XPath"
          placeholder="Any XPath from the row"
          value={xpath}
          onChange={setXpath}
          paths={paths}
          origin={rows}
        />
        <div className="bar">
          <input
            aria-label="Column name"
            placeholder="Its name"
            pattern="[^=]*"
            title="A name cannot hold an equals sign."
            value={name}
            onChange={(event) => setName(event.target.value)}
          />
          <button type="submit">Add</button>
        </div>
      </Form>
    </section>
  );
}
