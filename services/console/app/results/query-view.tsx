import type { ReactNode } from 'react';
import { type Connection, type Operation, request, type Variables } from '../api/client.ts';
import { extensionsOf } from '../api/errors.ts';
import type { Collection } from '../collections/catalogue.ts';
import { countOf, shorten } from '../format.ts';
import { Highlighted } from '../markup/highlighted.tsx';
import { ifSmall } from '../markup/size.ts';
import { useAddress } from '../navigation/address.ts';
import { useDraft } from '../widgets/drafts.ts';
import { Empty } from '../widgets/empty.tsx';
import { GraphiqlLink } from '../widgets/graphiql-link.tsx';
import { Pager } from '../widgets/pager.tsx';
import { pathTo } from '../xpath/path-tree.ts';
import { usePaths } from '../xpath/use-paths.ts';
import { XPathBox } from '../xpath/xpath-box.tsx';
import { Answer, ask, useAnswer } from './answer.tsx';
import { Hints } from './hints.tsx';
import { type LocatedNode, NodeLink } from './node-link.tsx';
import { PLAN_FIELDS, Plan, type PlanStep } from './plan.tsx';
import { QuestionForm } from './question-form.tsx';
import { SCOPE_ARGUMENTS, SCOPE_VARIABLES, sharedVariables, useScopeDraft } from './scope.tsx';
import { Starters } from './starters.tsx';

const PREVIEW_CHARACTERS = 3000;

type Found = LocatedNode & { name: string | null; small: { nodes: { xml: string }[] } };
type Selection = Connection<Found> & { plan: PlanStep[]; hints: string[] };
type Result = { select: Selection } | { evaluate: { string: string; hints: string[] } };

const selecting = (nodeFields: string): Operation<{ select: Selection }> => `query Select(
  $xpath: String!, $strategy: JoinStrategy! = AUTO, $after: String,
  ${SCOPE_VARIABLES}
) {
  select(
    xpath: $xpath, strategy: $strategy, first: 25, after: $after,
    ${SCOPE_ARGUMENTS}
  ) {
    totalCount
    nodes { oetid path document { uri } ${nodeFields} }
    pageInfo { hasNextPage endCursor }
    plan { ${PLAN_FIELDS} }
    hints
  }
}`;
const SELECT = selecting(
  `id name parent { oetid } small: select(xpath: "${ifSmall(500, 50_000)}", first: 1) { nodes { xml } }`,
);
const EVALUATE: Operation<{ evaluate: { string: string; hints: string[] } }> = `query Evaluate(
  $xpath: String!, ${SCOPE_VARIABLES}
) {
  evaluate(xpath: $xpath, ${SCOPE_ARGUMENTS}) {
    string
    hints
  }
}`;

/** Tries `select`, which takes a join strategy, then `evaluate`, which can return a number, string or boolean. */
async function run(variables: Variables, signal: AbortSignal): Promise<Result> {
  try {
    return await request(SELECT, variables, signal);
  } catch (error) {
    if (extensionsOf(error).code !== 'INVALID_XPATH') throw error;
    return request(EVALUATE, variables, signal);
  }
}

export function QueryView({ collection: { name } }: { collection: Collection }): ReactNode {
  const { parameters } = useAddress();
  const xpath = parameters.get('xpath') ?? '';
  const [draft, setDraft] = useDraft(xpath);
  const [strategy, setStrategy] = useDraft(parameters.get('strategy') ?? '');
  const paths = usePaths(name);
  const scope = useScopeDraft(
    <label className="field">
      Joins
      <select value={strategy} onChange={(event) => setStrategy(event.target.value)}>
        <option value="">Chosen by the planner</option>
        <option value="LEVEL">Level joins</option>
        <option value="STACK">Stack joins</option>
      </select>
    </label>,
  );
  const variables = {
    xpath,
    ...sharedVariables(name, parameters),
    strategy: parameters.get('strategy') ?? undefined,
  };
  const query = useAnswer(xpath ? variables : null, run);

  return (
    <>
      <QuestionForm
        verb="Run"
        options={scope.fields}
        onSubmit={() => ask({ xpath: draft.trim(), strategy, ...scope.values })}
      >
        <XPathBox label="XPath" placeholder="Type / or a name" value={draft} onChange={setDraft} paths={paths} />
      </QuestionForm>
      {xpath ? (
        <Answer
          query={query}
          culprit={<ErrorPosition xpath={xpath} column={extensionsOf(query.error).column} />}
          summary={(result) => ('select' in result ? countOf(result.select.totalCount, 'node') : 'Value')}
          actions={(result) => (
            <GraphiqlLink query={'select' in result ? selecting('name') : EVALUATE} variables={variables} />
          )}
        >
          {(result) =>
            'select' in result ? (
              <Nodes collection={name} selection={result.select} />
            ) : (
              <>
                <pre className="value card">{shorten(result.evaluate.string, 100_000) || '(an empty string)'}</pre>
                <Hints hints={result.evaluate.hints} />
              </>
            )
          }
        </Answer>
      ) : (
        <Empty icon="code" title="Ask with XPath">
          <p>Names complete as you type. Or start from a path that these documents have:</p>
          <Starters paths={paths} onPick={(node) => ask({ xpath: pathTo(node), ...scope.values })} />
        </Empty>
      )}
    </>
  );
}

function ErrorPosition({ xpath, column }: { xpath: string; column?: number }): ReactNode {
  if (!column) return null;
  const characters = [...xpath];
  return (
    <pre className="excerpt">
      {characters.slice(0, column - 1).join('')}
      <mark>{characters[column - 1] ?? ' '}</mark>
      {characters.slice(column).join('')}
    </pre>
  );
}

function Nodes({ collection, selection }: { collection: string; selection: Selection }): ReactNode {
  const { nodes, hints, plan, totalCount } = selection;
  return (
    <div className="beside-plan">
      <div className="stack">
        {totalCount === 0 && (
          <Empty icon="search" title="Nothing matches">
            {hints.length === 0 && <p>The plan shows the step at which the matches ran out.</p>}
            <Hints hints={hints} />
          </Empty>
        )}
        {totalCount > 0 && <Hints hints={hints} />}
        <ol className="hits">
          {nodes.map((node) => (
            <li key={`${node.id} ${node.path}`}>
              <NodeLink collection={collection} node={node} />
              {node.small.nodes.length > 0 ? (
                <Highlighted xml={shorten(node.small.nodes[0].xml, PREVIEW_CHARACTERS)} />
              ) : (
                <p className="faint">Too large to show here. Follow the link to open it as a tree.</p>
              )}
            </li>
          ))}
        </ol>
        <Pager page={selection} />
      </div>
      <Plan steps={plan} />
    </div>
  );
}
