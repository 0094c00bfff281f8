import { QueryClient, type UseMutationResult, type UseQueryResult, useMutation, useQuery } from '@tanstack/react-query';
import { type Operation, request, type Variables } from './client.ts';

/** The first part of the key of whatever is read again after a change. */
export const LIVE = 'live';

// Nothing is kept once it is off the screen, because no change feed keeps it true.
// The server is usually on this machine, so the browser's idea of being offline says nothing.
export const cache = new QueryClient({
  defaultOptions: {
    queries: { retry: false, gcTime: 0, refetchOnWindowFocus: false, refetchOnReconnect: false, networkMode: 'always' },
    mutations: { networkMode: 'always' },
  },
});

export const refreshViews = (): Promise<void> => cache.invalidateQueries({ queryKey: [LIVE] });

export function useLive<Data>(
  operation: Operation<Data>,
  variables: Variables = {},
  options: { enabled?: boolean; refetchInterval?: number } = {},
): UseQueryResult<Data> {
  return useQuery({
    queryKey: [LIVE, operation, variables],
    queryFn: ({ signal }) => request(operation, variables, signal),
    ...options,
  });
}

/** A write, after which the views are brought up to date. */
export function useWrite<Input = void>(
  write: (input: Input) => Promise<unknown>,
): UseMutationResult<unknown, Error, Input> {
  return useMutation({ mutationFn: write, onSuccess: refreshViews });
}
