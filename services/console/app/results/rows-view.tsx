import { type ReactNode, useMemo } from 'react';
import { type Connection, collectionUrl, type Operation, request } from '../api/client.ts';
import type { Collection } from '../collections/catalogue.ts';
import { countOf, shorten } from '../format.ts';
import { useAddress, withParameters } from '../navigation/address.ts';
import { DownloadButton } from '../widgets/download-button.tsx';
import { useDraft } from '../widgets/drafts.ts';
import { Empty } from '../widgets/empty.tsx';
import { GraphiqlLink } from '../widgets/graphiql-link.tsx';
import { FIRST_PAGE, Pager } from '../widgets/pager.tsx';
import { pathsOf } from '../xpath/completion.ts';
import { pathTo } from '../xpath/path-tree.ts';
import { usePaths } from '../xpath/use-paths.ts';
import { XPathBox } from '../xpath/xpath-box.tsx';
import { Answer, ask, useAnswer } from './answer.tsx';
import { ColumnPicker } from './column-picker.tsx';
import { type Column, firstColumns } from './columns.ts';
import { Hints } from './hints.tsx';
import { QuestionForm } from './question-form.tsx';
import { SCOPE_ARGUMENTS, SCOPE_VARIABLES, sharedVariables, splitPair, useScopeDraft } from './scope.tsx';
import { Starters } from './starters.tsx';

type Row = Record<string, string | number | boolean | null>;
type RowPage = Connection<Row> & { hints: string[] };

const CELL_CHARACTERS = 200;
const ROWS: Operation<{ rows: RowPage }> = `query Rows(
  $xpath: String!, $columns: [ColumnInput!]!, $after: String,
  ${SCOPE_VARIABLES}
) {
  rows(
    xpath: $xpath, columns: $columns, first: 50, after: $after,
    ${SCOPE_ARGUMENTS}
  ) {
    totalCount
    nodes
    hints
    pageInfo { hasNextPage endCursor }
  }
}`;

const written = (columns: Column[]): string[] => columns.map(({ name, xpath }) => `${name}=${xpath}`);

export function RowsView({ collection: { name } }: { collection: Collection }): ReactNode {
  const { parameters } = useAddress();
  const xpath = parameters.get('xpath') ?? '';
  const columns = parameters
    .getAll('column')
    .map(splitPair)
    .map(([columnName, path]) => ({ name: columnName, xpath: path }));
  const [draft, setDraft] = useDraft(xpath);
  const paths = usePaths(name);
  const rows = useMemo(() => pathsOf(xpath, paths), [xpath, paths]);
  const scope = useScopeDraft();
  const variables = { xpath, columns, ...sharedVariables(name, parameters) };
  const query = useAnswer(xpath && columns.length > 0 ? variables : null, async (given, signal) => ({
    columns,
    page: (await request(ROWS, given, signal)).rows,
  }));

  const show = (wanted: string): void => {
    const next = pathsOf(wanted, paths);
    const isSameKind = columns.length > 0 && (next.length === 0 || next.some((node) => rows.includes(node)));
    ask({ xpath: wanted, column: written(isSameKind ? columns : firstColumns(next)), ...scope.values });
  };
  // The download route takes the same parameters as this view.
  const download = (format: string, label: string): ReactNode => (
    <DownloadButton
      url={`${collectionUrl(name)}/rows.${format}?${withParameters(FIRST_PAGE, parameters)}`}
      name={`${name}.${format}`}
      label={label}
    />
  );

  return (
    <>
      <QuestionForm verb="Preview" options={scope.fields} onSubmit={() => show(draft.trim())}>
        <XPathBox
          label="A row for each"
          placeholder="A row for each… (XPath)"
          value={draft}
          onChange={setDraft}
          paths={paths}
        />
      </QuestionForm>
      {xpath ? (
        <div className="beside-columns">
          <ColumnPicker
            paths={paths}
            rows={rows}
            columns={columns}
            onChange={(next) => ask({ column: written(next) })}
          />
          {columns.length > 0 ? (
            <Answer
              query={query}
              summary={({ page }) => countOf(page.totalCount, 'row')}
              actions={() => (
                <>
                  {download('csv', 'CSV')}
                  {download('jsonl', 'JSON Lines')}
                  <GraphiqlLink query={ROWS} variables={variables} />
                </>
              )}
            >
              {(preview) => <Preview {...preview} />}
            </Answer>
          ) : (
            <Empty icon="table" title="Pick a column">
              <p>Tick one of the paths, or add an XPath of your own.</p>
            </Empty>
          )}
        </div>
      ) : (
        <Empty icon="table" title="Turn XML into a table">
          <p>Choose the element that makes a row, then pick its columns and download CSV or JSON Lines.</p>
          <Starters paths={paths} onPick={(node) => show(pathTo(node))} />
        </Empty>
      )}
    </>
  );
}

function Preview({ columns, page }: { columns: Column[]; page: RowPage }): ReactNode {
  if (page.totalCount === 0)
    return (
      <Empty icon="table" title="The XPath selects nothing">
        <Hints hints={page.hints} />
      </Empty>
    );
  return (
    <>
      <Hints hints={page.hints} />
      <div className="table">
        <table aria-label="Rows">
          <thead>
            <tr>
              {columns.map(({ name }) => (
                <th key={name}>{name}</th>
              ))}
            </tr>
          </thead>
          <tbody>
            {page.nodes.map((row, index) => (
              <tr key={index}>
                {columns.map(({ name }) => (
                  <td key={name}>
                    {row[name] === null ? <i className="faint">null</i> : shorten(`${row[name]}`, CELL_CHARACTERS)}
                  </td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </div>
      <Pager page={page} />
    </>
  );
}
