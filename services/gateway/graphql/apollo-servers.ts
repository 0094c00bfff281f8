import type { ApolloServer } from '@apollo/server';
import type { Logger } from 'pino';
import type { ModelApi } from '../models/model-apis.ts';
import type { ServerSettings } from '../settings.ts';
import { startApollo } from './apollo.ts';
import type { Context } from './resolver-types.ts';

export interface ApolloServers {
  main: ApolloServer<Context>;
  /** A model's server holds no timer or socket, so it is simply dropped with its API. */
  forModel(api: ModelApi): Promise<ApolloServer<Context>>;
}

export async function startApolloServers(settings: ServerSettings, log: Logger): Promise<ApolloServers> {
  const started = new WeakMap<ModelApi, Promise<ApolloServer<Context>>>();
  return {
    main: await startApollo(settings, log),
    forModel(api) {
      const server = started.get(api) ?? startApollo(settings, log, api);
      started.set(api, server);
      return server;
    },
  };
}
