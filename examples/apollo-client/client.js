import { ApolloClient, ApolloLink } from '@apollo/client';
import { GraphQLWsLink } from '@apollo/client/link/subscriptions';
import UploadHttpLink from 'apollo-upload-client/UploadHttpLink.mjs';
import { createClient } from 'graphql-ws';
import { createCache } from './cache.js';

// The server refuses a multipart request without this header, since a form on any site could send one.
const http = new UploadHttpLink({ uri: '/graphql', headers: { 'Apollo-Require-Preflight': '1' } });
const socket = new GraphQLWsLink(createClient({ url: `${location.origin.replace('http', 'ws')}/graphql` }));

export const client = new ApolloClient({
  link: ApolloLink.split(({ operationType }) => operationType === 'subscription', socket, http),
  cache: createCache(),
});
