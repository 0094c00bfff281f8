import { workerData } from 'piscina';
import { DEFAULT_LIMITS, type Limits } from '../protocol/limits.ts';

/** What this worker was started with. The parsers of XPath and search text read it, so no caller can leave it out. */
export const THREAD_LIMITS: Limits = (workerData as { limits?: Limits } | undefined)?.limits ?? DEFAULT_LIMITS;
