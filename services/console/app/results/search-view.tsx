import type { ReactNode } from 'react';
import { type Connection, type Operation, request } from '../api/client.ts';
import type { Collection } from '../collections/catalogue.ts';
import { countOf } from '../format.ts';
import { useAddress } from '../navigation/address.ts';
import { useDraft } from '../widgets/drafts.ts';
import { Empty } from '../widgets/empty.tsx';
import { GraphiqlLink } from '../widgets/graphiql-link.tsx';
import { Pager } from '../widgets/pager.tsx';
import { usePaths } from '../xpath/use-paths.ts';
import { XPathBox } from '../xpath/xpath-box.tsx';
import { Answer, ask, useAnswer } from './answer.tsx';
import { Hints } from './hints.tsx';
import { type LocatedNode, NodeLink } from './node-link.tsx';
import { QuestionForm } from './question-form.tsx';
import { SCOPE_ARGUMENTS, SCOPE_VARIABLES, sharedVariables, useScopeDraft } from './scope.tsx';

interface Hit {
  node: LocatedNode;
  snippet: { text: string; matched: boolean }[];
}

type HitPage = Connection<Hit> & { hints: string[] };

const SEARCH: Operation<{ search: HitPage }> = `query Search(
  $text: String!, $within: String, $after: String,
  ${SCOPE_VARIABLES}
) {
  search(
    text: $text, within: $within, first: 20, after: $after,
    ${SCOPE_ARGUMENTS}
  ) {
    totalCount
    nodes {
      score
      node { id oetid path parent { oetid } document { uri } }
      snippet { text matched }
    }
    pageInfo { hasNextPage endCursor }
    hints
  }
}`;

export function SearchView({ collection: { name } }: { collection: Collection }): ReactNode {
  const { parameters } = useAddress();
  const [text, within] = [parameters.get('text'), parameters.get('within')];
  const [textDraft, setText] = useDraft(text ?? '');
  const [withinDraft, setWithin] = useDraft(within ?? '');
  const paths = usePaths(name);
  const scope = useScopeDraft();
  const variables = { text, within, ...sharedVariables(name, parameters) };
  const query = useAnswer(text ? variables : null, (given, signal) => request(SEARCH, given, signal));

  return (
    <>
      <QuestionForm
        verb="Search"
        options={scope.fields}
        onSubmit={() => ask({ text: textDraft.trim(), within: withinDraft.trim(), ...scope.values })}
      >
        <input
          type="search"
          aria-label="Words"
          placeholder="Words to find"
          value={textDraft}
          onChange={(event) => setText(event.target.value)}
        />
        <XPathBox
          label="Within"
          placeholder="Within: whole documents, or an XPath"
          value={withinDraft}
          onChange={setWithin}
          paths={paths}
        />
      </QuestionForm>
      {text ? (
        <Answer
          query={query}
          summary={({ search }) => countOf(search.totalCount, 'hit')}
          actions={() => <GraphiqlLink query={SEARCH} variables={variables} />}
        >
          {({ search }) => <Hits collection={name} hits={search} />}
        </Answer>
      ) : (
        <Empty icon="search" title="Search the text">
          <p>
            Every word must occur. <code>"a phrase"</code>, <code>oak OR ash</code>, <code>-pine</code> and{' '}
            <code>prun*</code> work too.
          </p>
          <p>To get paragraphs or records instead of whole documents, name them under Within.</p>
        </Empty>
      )}
    </>
  );
}

function Hits({ collection, hits }: { collection: string; hits: HitPage }): ReactNode {
  if (hits.totalCount === 0)
    return (
      <Empty icon="search" title="Nothing matches">
        <p>
          Try fewer words, or the start of one, such as <code>prun*</code>. Attributes are searched only when Within
          selects them.
        </p>
        <Hints hints={hits.hints} parameter="within" />
      </Empty>
    );
  return (
    <>
      <ol className="hits">
        {hits.nodes.map(({ node, snippet }) => (
          <li key={node.id}>
            <NodeLink collection={collection} node={node} />
            <p className="snippet">
              {snippet.map(({ text, matched }, index) => (matched ? <mark key={index}>{text}</mark> : text))}
            </p>
          </li>
        ))}
      </ol>
      <Pager page={hits} />
    </>
  );
}
