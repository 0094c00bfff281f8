import type { ReactNode } from 'react';
import { type Connection, type Operation, request } from '../api/client.ts';
import type { Collection } from '../collections/catalogue.ts';
import { countOf } from '../format.ts';
import { linkWith, useAddress } from '../navigation/address.ts';
import { useDraft } from '../widgets/drafts.ts';
import { Empty } from '../widgets/empty.tsx';
import { TextField } from '../widgets/form.tsx';
import { GraphiqlLink } from '../widgets/graphiql-link.tsx';
import { FIRST_PAGE, Pager } from '../widgets/pager.tsx';
import { usePaths } from '../xpath/use-paths.ts';
import { XPathBox } from '../xpath/xpath-box.tsx';
import { Answer, ask, useAnswer } from './answer.tsx';
import { Hints } from './hints.tsx';
import { type LocatedNode, NodeLink } from './node-link.tsx';
import { QuestionForm } from './question-form.tsx';
import { SCOPE_ARGUMENTS, SCOPE_VARIABLES, sharedVariables, useScopeDraft } from './scope.tsx';
import { type FacetCounts, Facets, facetParts, narrowed } from './search-facets.tsx';
import { WordsBox } from './words-box.tsx';

interface Hit {
  node: LocatedNode;
  snippet: { text: string; matched: boolean }[];
}

type HitPage = Connection<Hit> & FacetCounts & { hints: string[]; didYouMean: string | null };

const searchWith = (facets: { declarations: string; fields: string }): Operation<{ search: HitPage }> => `query Search(
  $text: String!, $within: String, $language: String, $match: WordMatch!, $typos: Int!, $after: String,
  ${SCOPE_VARIABLES}${facets.declarations}
) {
  search(
    text: $text, within: $within, language: $language, match: $match, typos: $typos, first: 20, after: $after,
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
    didYouMean${facets.fields}
  }
}`;

export function SearchView({ collection: { name, language } }: { collection: Collection }): ReactNode {
  const { parameters } = useAddress();
  const [text, within] = [parameters.get('text'), parameters.get('within')];
  const [textDraft, setText] = useDraft(text ?? '');
  const [withinDraft, setWithin] = useDraft(within ?? '');
  const paths = usePaths(name);
  const facetList = parameters.getAll('facet').join('; ');
  const [facetsDraft, setFacets] = useDraft(facetList);
  const [languageDraft, setLanguage] = useDraft(parameters.get('language') ?? '');
  const [matchDraft, setMatch] = useDraft(parameters.get('match') ?? '');
  const [typosDraft, setTypos] = useDraft(parameters.get('typos') ?? '');
  const scope = useScopeDraft(
    <>
      <TextField label="Facets" placeholder="@year; author/name" value={facetsDraft} onChange={setFacets} />
      <TextField
        label="Language"
        placeholder={language ?? 'None, or a tag such as en'}
        value={languageDraft}
        onChange={setLanguage}
      />
      <label className="field">
        Match
        <select aria-label="Match" value={matchDraft} onChange={(event) => setMatch(event.target.value)}>
          <option value="">All of them</option>
          <option value="ANY">Any of them</option>
        </select>
      </label>
      <label className="field">
        Typos
        <select aria-label="Typos" value={typosDraft} onChange={(event) => setTypos(event.target.value)}>
          <option value="">None</option>
          <option value="1">One</option>
          <option value="2">Two</option>
        </select>
      </label>
    </>,
  );
  const shared = sharedVariables(name, parameters);
  const units = { ...shared, ...narrowed(parameters, shared.variables) };
  const facets = facetParts(parameters.getAll('facet'));
  const operation = searchWith(facets);
  const variables = {
    text,
    ...units,
    language: parameters.get('language'),
    match: parameters.get('match') ?? 'ALL',
    typos: Number(parameters.get('typos')),
    ...facets.variables,
  };
  const query = useAnswer(text ? variables : null, (given, signal) => request(operation, given, signal));
  const submit = (): void =>
    ask({
      text: textDraft.trim(),
      within: withinDraft.trim(),
      facet: facetsDraft.split(';').map((xpath) => xpath.trim()),
      // Chosen values are tied to the facets by position.
      chosen: facetsDraft === facetList ? parameters.getAll('chosen') : null,
      language: languageDraft.trim(),
      match: matchDraft,
      typos: typosDraft,
      ...scope.values,
    });

  return (
    <>
      <QuestionForm verb="Search" options={scope.fields} onSubmit={submit}>
        <WordsBox value={textDraft} onChange={setText} units={units} />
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
          actions={() => <GraphiqlLink query={operation} variables={variables} />}
        >
          {({ search }) => (
            <>
              <Facets parameters={parameters} counts={search} />
              <Hits collection={name} hits={search} />
            </>
          )}
        </Answer>
      ) : (
        <Empty icon="search" title="Search the text">
          <p>
            Every word must occur. <code>"a phrase"</code>, <code>oak OR ash</code>, <code>-pine</code> and{' '}
            <code>prun*</code> work too.
          </p>
          <p>
            To get paragraphs or records instead of whole documents, name them under Within. Options has facets, stems
            and typos.
          </p>
        </Empty>
      )}
    </>
  );
}

function Hits({ collection, hits }: { collection: string; hits: HitPage }): ReactNode {
  if (hits.totalCount === 0)
    return (
      <Empty icon="search" title="Nothing matches">
        {hits.didYouMean && (
          <p>
            Did you mean <a href={linkWith({ text: hits.didYouMean, ...FIRST_PAGE })}>{hits.didYouMean}</a>?
          </p>
        )}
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
