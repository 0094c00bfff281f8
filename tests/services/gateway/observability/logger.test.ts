import { expect, it } from 'vitest';
import { run } from '../../cli/binary.ts';

it("logs the TypeScript lines of an error's stack, and of its cause's", async () => {
  const script = `
    import { createLogger } from './dist/services/gateway/observability/logger.js';
    import { resolveSettings } from './dist/services/gateway/settings.js';
    try {
      resolveSettings({ port: 'none' });
    } catch (cause) {
      createLogger('info').error({ err: cause });
      createLogger('info').error({ err: new Error('failed', { cause }) });
    }`;
  const { stderr } = await run(process.execPath, ['--input-type=module', '--eval', script]);
  const [plain, wrapped] = stderr.trim().split('\n').map(JSON.parse);
  for (const { stack } of [plain.err, wrapped.err.cause]) expect(stack).toMatch(/services\/gateway\/settings\.ts:\d+/);
});
