import { gql } from '@apollo/client';
import { ApolloProvider, useMutation, useQuery, useSubscription } from '@apollo/client/react';
import { createRoot } from 'react-dom/client';
import { client } from './client.js';

const UPLOAD = gql`
  mutation Upload($sources: [SourceInput!]!) {
    putDocuments(sources: $sources) { id version }
  }
`;

const RECIPES = gql`
  query Recipes($after: String) {
    select(xpath: "/recipe", first: 3, after: $after) @connection(key: "recipes") {
      totalCount
      edges { cursor node { id title: value(xpath: "title") } }
      pageInfo { hasNextPage endCursor }
    }
  }
`;

const CHANGES = gql`
  subscription Changes {
    changes { uri kind version }
  }
`;

function Upload() {
  const [upload, { error }] = useMutation(UPLOAD, { errorPolicy: 'all' });
  const send = ({ target }) => {
    upload({ variables: { sources: Array.from(target.files, (file) => ({ file })) } });
    target.value = '';
  };
  return (
    <>
      <label>
        Add recipes <input type="file" accept=".xml" multiple onChange={send} />
      </label>
      {error && <p role="alert">{error.message}</p>}
    </>
  );
}

function Recipes() {
  const { data, error, fetchMore } = useQuery(RECIPES);
  if (!data) return <p>{error?.message ?? 'Loading…'}</p>;
  const { totalCount, edges, pageInfo } = data.select;
  return (
    <>
      <h2>{totalCount} recipes</h2>
      <ul>
        {edges.map(({ node }) => (
          <li key={node.id}>{node.title}</li>
        ))}
      </ul>
      {pageInfo.hasNextPage && (
        <button type="button" onClick={() => fetchMore({ variables: { after: pageInfo.endCursor } })}>
          More
        </button>
      )}
    </>
  );
}

/** Hears of everyone's changes, this page's uploads included. */
function LastChange() {
  const { data } = useSubscription(CHANGES, { onData: () => client.refetchQueries({ include: [RECIPES] }) });
  const { kind, uri, version } = data?.changes ?? {};
  return <p role="status">{data ? `${kind} ${uri}, version ${version}` : 'No changes yet'}</p>;
}

createRoot(document.getElementById('page')).render(
  <ApolloProvider client={client}>
    <h1>Recipes</h1>
    <Upload />
    <Recipes />
    <LastChange />
  </ApolloProvider>,
);
