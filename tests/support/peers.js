// Where the programs that Xylem is compared with are kept. `node scripts/fetch-peers.js` puts them there.

import { existsSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

export const PEERS_FOLDER = path.resolve(
  process.env.XYLEM_PEERS ?? fileURLToPath(new URL('../../.cache/peers', import.meta.url)),
);

const SAXON = [
  ['net.sf.saxon', 'Saxon-HE', '12.9'],
  ['org.xmlresolver', 'xmlresolver', '5.3.3'],
  ['org.xmlresolver', 'xmlresolver', '5.3.3', 'data'],
];

/** The jars of each peer that runs on Java, as Maven names them: group, artifact, version and perhaps a classifier. */
export const MAVEN_ARTIFACTS = {
  saxon: SAXON,
  basex: [['org.basex', 'basex', '12.4']],
  // SchXslt is a set of stylesheets, which Saxon runs.
  schxslt: [...SAXON, ['name.dmaus.schxslt', 'schxslt', '1.10.1']],
};

/** This exists only on a machine whose own Java is missing or too old. */
export const JDK_FOLDER = path.join(PEERS_FOLDER, 'jdk');
export const POSTGRESQL_FOLDER = path.join(PEERS_FOLDER, 'postgresql');

export const jarOf = ([, ...nameParts]) => path.join(PEERS_FOLDER, `${nameParts.join('-')}.jar`);
export const jarsOf = (peer) => MAVEN_ARTIFACTS[peer].map(jarOf);
export const postgresqlProgram = (name) => path.join(POSTGRESQL_FOLDER, 'bin', name);

export function javaProgram() {
  const fetched = path.join(JDK_FOLDER, 'bin', 'java');
  return existsSync(fetched) ? fetched : 'java';
}

export const hasPeer = (peer) =>
  (peer === 'postgresql' ? [postgresqlProgram('postgres')] : jarsOf(peer)).every(existsSync);

export const howToFetch = (peer) => `run \`node scripts/fetch-peers.js ${peer}\``;
