import { keepPreviousData, useQuery } from '@tanstack/react-query';
import { LIVE } from '../api/cache.ts';
import { type Operation, request, type Variables } from '../api/client.ts';
import { useDebounced } from '../widgets/drafts.ts';

const TYPING_PAUSE_MS = 400;

/** What the server said of `text`: either `data` or `error`. */
export interface Checked<Data> {
  text: string;
  data?: Data;
  error: Error | null;
}

/** Has the server check a text whenever the typing pauses. The operation takes it as `$text`. A blank one is not sent. */
export function useCheck<Data>(
  operation: Operation<Data>,
  typed: string,
  others: Variables = {},
): Checked<Data> | undefined {
  const settled = useDebounced(JSON.stringify({ ...others, text: typed }), TYPING_PAUSE_MS);
  return useQuery({
    queryKey: [LIVE, operation, settled],
    placeholderData: keepPreviousData,
    queryFn: async ({ signal }): Promise<Checked<Data>> => {
      const variables = JSON.parse(settled);
      const { text } = variables;
      if (text.trim() === '') return { text, error: null };
      try {
        return { text, data: await request(operation, variables, signal), error: null };
      } catch (error) {
        return { text, error: error as Error };
      }
    },
  }).data;
}
