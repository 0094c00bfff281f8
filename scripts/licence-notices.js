// A Vite plugin that writes the licences of the packages in a bundle to a file beside it.
//
// Vite's own `build.license` would leave out what only a web worker or a style sheet uses, and further notices
// such as Monaco's ThirdPartyNotices.txt.

import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';

export const NOTICES_FILE = 'THIRD-PARTY-NOTICES.txt';

const RULE = '='.repeat(100);
const PACKAGE_FOLDER = /^[^\0].*\/node_modules\/(?:@[^/]+\/)?[^/]+/;
const NOTICE_NAME = /^(?:licen[cs]e|copying|notice|third-?party)/i;

function noticeOf(folder) {
  const { name, version, license, author } = JSON.parse(readFileSync(path.join(folder, 'package.json'), 'utf8'));
  const files = readdirSync(folder, { withFileTypes: true }).filter(
    (entry) => entry.isFile() && NOTICE_NAME.test(entry.name),
  );
  const texts = files.map((file) => readFileSync(path.join(folder, file.name), 'utf8').trim());
  if (texts.length === 0) {
    if (!license) throw new Error(`${name} cannot be bundled, because it has no licence`);
    const by = author ? `, and ${author.name ?? author} as its author` : '';
    texts.push(`This package has no licence file. Its package.json names ${license} as its licence${by}.`);
  }
  return `${RULE}\n${name} ${version}${license ? ` (${license})` : ''}\n\n${texts.join('\n\n')}\n`;
}

/**
 * `forBundle` goes in a configuration's `plugins`. If it has web workers, `forWebWorkers` goes in `worker.plugins`.
 * `further` are notices for what a package includes without saying so in its own licence file.
 */
export function licenceNotices(further = []) {
  const folders = new Set();
  const collect = (bundle) => {
    for (const id of Object.values(bundle).flatMap((file) => file.moduleIds ?? [])) {
      const folder = PACKAGE_FOLDER.exec(id.replaceAll('\\', '/'))?.[0];
      if (folder) folders.add(folder);
    }
  };
  return {
    forWebWorkers: { name: 'licence-notices', generateBundle: (_options, bundle) => collect(bundle) },
    forBundle: {
      name: 'licence-notices',
      // Before Vite drops the chunks that hold nothing but styles.
      enforce: 'pre',
      generateBundle(_options, bundle) {
        collect(bundle);
        const notices = [...new Set([...folders].map(noticeOf))].sort();
        const heading = 'The bundle in this folder contains the following work of others.\n';
        const source = [heading, ...notices, ...further.map((text) => `${RULE}\n${text}\n`)].join('\n');
        this.emitFile({ type: 'asset', fileName: NOTICES_FILE, source });
      },
    },
  };
}
