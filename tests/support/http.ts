import { once } from 'node:events';
import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { WebSocket } from 'ws';
import { ApiKeys } from '../../dist/services/database/catalog/api-keys.js';

export const keysOf = (server) => new ApiKeys(server.database.engine);
export const bearer = (key) => (key ? { authorization: `Bearer ${key}` } : {});
export const codesOf = ({ errors }) => errors?.map((error) => error.extensions.code) ?? [];

export async function createKey(server, role, collections = null) {
  return (await keysOf(server).create({ role, collections })).secret;
}

/** Makes an HTTP request with any headers, even those that `fetch` forbids. A JSON reply's fields are in the result. */
export async function send(server, method, path, headers = {}, body = undefined) {
  const sending = request(`${server.url}${path}`, { method, headers, agent: false }).end(body);
  const [response] = await once(sending, 'response');
  const reply = await text(response);
  const json = /json/.test(response.headers['content-type']) && reply ? JSON.parse(reply) : {};
  return { ...json, status: response.statusCode, headers: response.headers, text: reply };
}

/** Sends a GraphQL request with an API key, or with none if `key` is null. */
export function ask(server, key, query, variables = undefined, headers = {}) {
  const all = { 'content-type': 'application/json', ...bearer(key), ...headers };
  return send(server, 'POST', '/graphql', all, JSON.stringify({ query, variables }));
}

/** Opens a WebSocket, with a minimal client of the graphql-ws protocol that lets a test send any message. */
export async function connect(server, key = undefined, { path = '/graphql', ...options } = {}) {
  const socket = new WebSocket(`${server.url.replace('http', 'ws')}${path}`, 'graphql-transport-ws', options);
  await once(socket, 'open');
  const closed = new Promise((resolve) => socket.once('close', resolve));
  const inbox = [];
  socket.on('error', () => {}).on('message', (data) => inbox.push(JSON.parse(data)));
  const post = (message) => socket.send(JSON.stringify(message));
  /** The next message, or the code that the socket closed with. */
  const next = async () => inbox.shift() ?? Promise.race([once(socket, 'message').then(() => inbox.shift()), closed]);
  let count = 0;
  const start = (query, variables) => {
    post({ type: 'subscribe', id: `${++count}`, payload: { query, variables } });
    return `${count}`;
  };
  /** Starts an operation, and waits for its first result. */
  const run = async (query, variables) => {
    const id = start(query, variables);
    for (;;) {
      const message = await next();
      if (typeof message === 'number') throw new Error(`closed with ${message}`);
      if (message.id === id) return message.type === 'error' ? { errors: message.payload } : message.payload;
    }
  };
  post({ type: 'connection_init', payload: bearer(key) });
  return { socket, closed, post, next, start, run, greeting: await next() };
}
