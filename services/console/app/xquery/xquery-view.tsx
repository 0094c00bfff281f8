import { type ReactNode, useMemo, useState } from 'react';
import { extensionsOf } from '../api/errors.ts';
import { FaultLine } from '../code/fault-line.tsx';
import { type Mark, type MarkedText, marksOfError, marksOfHints } from '../code/marks.ts';
import { useUnsavedText } from '../code/unsaved-text.ts';
import { useCheck } from '../code/use-check.ts';
import type { Collection } from '../collections/catalogue.ts';
import { countOf, shorten } from '../format.ts';
import { linkWith, moduleLink, useAddress, withParameters } from '../navigation/address.ts';
import { Answer, ask, useAnswer } from '../results/answer.tsx';
import { Plan } from '../results/plan.tsx';
import { sharedVariables, splitPair, useScopeDraft } from '../results/scope.tsx';
import { Starters } from '../results/starters.tsx';
import { saveFile } from '../widgets/download-button.tsx';
import { Empty } from '../widgets/empty.tsx';
import { Form } from '../widgets/form.tsx';
import { GraphiqlLink } from '../widgets/graphiql-link.tsx';
import { Icon } from '../widgets/icon.tsx';
import { FIRST_PAGE, Pager } from '../widgets/pager.tsx';
import type { PathNode } from '../xpath/path-tree.ts';
import { usePaths } from '../xpath/use-paths.ts';
import { Items } from './items.tsx';
import { pathInXQuery } from './name-completion.ts';
import { addingToProlog } from './prolog.ts';
import { CHECK_QUERY, type Outcome, runQuery } from './run-query.ts';
import { XQueryEditor } from './xquery-editor.tsx';

const SHOWN_CHARACTERS = 200_000;
const WITH_DECLARATION = /^(.* Add before the query:) (declare .*;)$/s;

export function XQueryView({ collection }: { collection: Collection }): ReactNode {
  const { name } = collection;
  const { parameters } = useAddress();
  const asked = parameters.get('query') ?? '';
  // Each query that was run keeps its own unsaved changes, so that the browser's Back button shows the earlier query.
  const [draft, setDraft] = useUnsavedText(`xquery ${name} ${asked}`, asked);
  const [cursor, setCursor] = useState<Mark>();
  const paths = usePaths(name);
  const scope = useScopeDraft();
  const typedScope = sharedVariables(name, withParameters(scope.values));
  const variables = { query: asked, ...sharedVariables(name, parameters) };
  const isSerialized = parameters.get('as') === 'text';
  const answer = useAnswer(asked ? { ...variables, isSerialized } : null, runQuery);
  const checked = useCheck(CHECK_QUERY, draft, typedScope);

  const outcome = answer.data?.data;
  const isAsked = asked !== '' && draft === asked;
  const marked = useMemo((): MarkedText | undefined => {
    if (isAsked && answer.error) return { text: asked, marks: marksOfError(answer.error) };
    if (isAsked && outcome?.query === asked) return { text: asked, marks: marksOfHints(outcome.hints) };
    return checked && { text: checked.text, marks: marksOfError(checked.error) };
  }, [isAsked, asked, answer.error, outcome, checked]);

  const run = (query: string): void => {
    if (query.trim() === '') return;
    setDraft(null);
    ask({ query, ...scope.values });
  };
  const declare = (declaration: string): void => {
    const { from, insert } = addingToProlog(draft, declaration);
    run(draft.slice(0, from) + insert + draft.slice(from));
  };
  const namespaces = [
    ...collection.namespaces.map(({ prefix, uri }): [string, string] => [prefix, uri]),
    ...scope.values.namespace.map(splitPair),
  ];
  const starter = (node: PathNode): string => `for $item in ${pathInXQuery(node, new Map(namespaces))}\nreturn $item`;

  return (
    <>
      <Form className="question" onSubmit={() => run(draft)}>
        <XQueryEditor
          label="XQuery"
          example="for $item in //item order by $item/name return $item"
          value={draft}
          onChange={setDraft}
          marked={marked}
          cursor={cursor}
          paths={paths}
          namespaces={namespaces}
          variables={typeof typedScope.variables === 'object' ? Object.keys(typedScope.variables ?? {}) : []}
        />
        <div className="under-editor">
          <FaultLine error={isAsked || checked?.text !== draft ? null : checked.error} onShow={setCursor}>
            <kbd>Ctrl+Enter</kbd> runs, <kbd>Ctrl+Space</kbd> completes
          </FaultLine>
          <button type="submit" className="primary">
            Run
          </button>
        </div>
        {scope.fields}
      </Form>
      {asked ? (
        <Answer
          query={answer}
          culprit={<Culprit error={answer.error} onShow={isAsked ? setCursor : undefined} />}
          summary={({ totalCount }) => countOf(totalCount, 'item')}
          actions={({ operation, serialized }) => (
            <>
              <nav className="switch" aria-label="Show the result as">
                <a href={linkWith({ as: null, ...FIRST_PAGE })} aria-current={isSerialized ? undefined : 'true'}>
                  Items
                </a>
                <a href={linkWith({ as: 'text', ...FIRST_PAGE })} aria-current={isSerialized ? 'true' : undefined}>
                  Serialised
                </a>
              </nav>
              {serialized !== undefined && (
                <button type="button" onClick={() => saveFile(serialized, `${name}-result.txt`)}>
                  <Icon name="download" /> Download
                </button>
              )}
              <GraphiqlLink query={operation} variables={variables} />
            </>
          )}
        >
          {(shown) => <Result outcome={shown} onDeclare={declare} />}
        </Answer>
      ) : (
        <Empty icon="code" title="Ask with XQuery">
          <p>Sort, group, join and build results. Or start from a path that these documents have:</p>
          <Starters paths={paths} onPick={(node) => run(starter(node))} />
        </Empty>
      )}
    </>
  );
}

function Culprit({ error, onShow }: { error: Error | null; onShow?: (mark: Mark) => void }): ReactNode {
  const { module, line, column } = extensionsOf(error);
  if (module !== undefined) return <a href={moduleLink(module, { line, column })}>Open the module at this place</a>;
  const [mark] = marksOfError(error);
  if (!mark || !onShow) return null;
  return (
    <button type="button" onClick={() => onShow(mark)}>
      Go to this place
    </button>
  );
}

function Result({ outcome, onDeclare }: { outcome: Outcome; onDeclare: (declaration: string) => void }): ReactNode {
  const { totalCount, items, serialized, plan, hints } = outcome;
  return (
    <div className="beside-plan">
      <div className="stack">
        {hints.map((hint) => {
          const [, reason = hint, declaration] = WITH_DECLARATION.exec(hint) ?? [];
          return (
            <p key={hint} className="notice chips">
              {reason}
              {declaration && (
                <button type="button" title="Add it, and run the query" onClick={() => onDeclare(declaration)}>
                  {declaration}
                </button>
              )}
            </p>
          );
        })}
        {totalCount === 0 && (
          <Empty icon="search" title="The result is empty">
            {hints.length === 0 && plan.length > 0 && <p>The plan shows the step at which the matches ran out.</p>}
          </Empty>
        )}
        {items && <Items items={items.nodes} />}
        {items && <Pager page={{ ...items, totalCount }} />}
        {serialized && <pre className="serialized card">{shorten(serialized, SHOWN_CHARACTERS)}</pre>}
      </div>
      <Plan steps={plan} />
    </div>
  );
}
