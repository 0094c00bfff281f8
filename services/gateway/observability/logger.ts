import { destination, type Logger, pino } from 'pino';
import { withSourceLines } from './source-lines.ts';

const STDERR = 2;
const KEY_SECRET = /(xylem_[0-9a-f]{12}_)[0-9a-f]+/g;
const CREDENTIALS = /(mongodb(?:\+srv)?:\/\/)[^\s"]*@/g;
const MAX_CAUSES = 4;

export function createLogger(level: string): Logger {
  return pino(
    {
      level,
      serializers: { err: (error: unknown) => describe(error, MAX_CAUSES) },
      // Mask API keys and MongoDB credentials. We never log them on purpose, but a library's message may quote one.
      hooks: { streamWrite: (line) => line.replace(KEY_SECRET, '$1***').replace(CREDENTIALS, '$1***@') },
    },
    destination({ fd: STDERR, sync: true }),
  );
}

/**
 * The loggable parts of an error. Other properties are left out, since they may hold a request body or document text.
 */
function describe(error: unknown, causes: number): unknown {
  if (!(error instanceof Error)) return { message: String(error) };
  const { name: type, message, stack, cause } = error;
  return {
    type,
    message,
    stack: withSourceLines(stack),
    cause: cause && causes > 0 ? describe(cause, causes - 1) : undefined,
  };
}
