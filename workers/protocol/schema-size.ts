import { XylemError } from './errors.ts';
import type { Limits } from './limits.ts';

export function checkSchemaSize(
  files: { content: string | Uint8Array }[],
  { maxSchemaFiles, maxSchemaBytes }: Limits,
): void {
  if (files.length > maxSchemaFiles)
    throw new XylemError('LIMIT_EXCEEDED', `a schema can have at most ${maxSchemaFiles} files (--max-schema-files)`);
  if (files.reduce((sum, { content }) => sum + Buffer.byteLength(content), 0) > maxSchemaBytes)
    throw new XylemError('LIMIT_EXCEEDED', `the schema is larger than ${maxSchemaBytes} bytes (--max-schema-bytes)`);
}
