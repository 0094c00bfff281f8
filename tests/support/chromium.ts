import { existsSync } from 'node:fs';
import path from 'node:path';

export function chromiumPath() {
  const folders = (process.env.PATH ?? '').split(path.delimiter);
  const candidates = ['chromium', 'chromium-browser', 'google-chrome'].flatMap((name) =>
    folders.map((folder) => path.join(folder, name)),
  );
  return process.env.CHROMIUM_BIN || candidates.find((candidate) => existsSync(candidate));
}
