// node scripts/fetch-peers.js [saxon] [basex] [schxslt] [postgresql]
// Fetches the programs that tests and benchmarks compare Xylem with, or all of them, into .cache/peers. What is already
// there is kept. Maven and micromamba do the fetching, so their settings for mirrors and proxies apply.

import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import path from 'node:path';
import {
  hasPeer,
  JDK_FOLDER,
  jarOf,
  javaProgram,
  MAVEN_ARTIFACTS,
  PEERS_FOLDER,
  POSTGRESQL_FOLDER,
} from '../tests/support/peers.js';

const PEERS = [...Object.keys(MAVEN_ARTIFACTS), 'postgresql'];
/** BaseX 12 needs this release. */
const OLDEST_JAVA = 17;

function run(program, args, options) {
  const { error, status } = spawnSync(program, args, { stdio: 'inherit', ...options });
  if (error?.code === 'ENOENT') throw new Error(`${program} is needed, and is not on PATH`);
  if (status !== 0) throw new Error(`${program} ${args.join(' ')} failed`);
}

function fetchFromCondaForge(folder, condaPackage) {
  console.log(`Fetching ${condaPackage} from conda-forge...`);
  run('micromamba', ['create', '-y', '-q', '-p', folder, '--override-channels', '-c', 'conda-forge', condaPackage]);
}

/** The peers' drivers run from their source, so a Java without its compiler will not do. */
function hasSuitableJava() {
  const { stdout } = spawnSync(javaProgram(), ['--list-modules'], { encoding: 'utf8' });
  return Number(/^jdk\.compiler@(\d+)/m.exec(stdout ?? '')?.[1]) >= OLDEST_JAVA;
}

function fetchJar(artifact) {
  const [group, name, version, classifier] = artifact;
  const jar = jarOf(artifact);
  console.log(`Fetching ${path.basename(jar)} with Maven...`);
  const coordinates = [group, name, version, 'jar', classifier].filter(Boolean).join(':');
  const fetchedJava = existsSync(JDK_FOLDER) && { JAVA_HOME: path.join(JDK_FOLDER, 'lib', 'jvm') };
  // The jar is moved into place only when it is whole, so that an interrupted run is simply repeated.
  const cwd = mkdtempSync(path.join(PEERS_FOLDER, 'fetching-'));
  try {
    run('mvn', ['-B', '-q', 'dependency:copy', `-Dartifact=${coordinates}`, `-DoutputDirectory=${cwd}`], {
      cwd,
      env: { ...process.env, ...fetchedJava },
    });
    renameSync(path.join(cwd, path.basename(jar)), jar);
  } finally {
    rmSync(cwd, { recursive: true, force: true });
  }
}

function fetchPeers(peers) {
  const unknown = peers.find((peer) => !PEERS.includes(peer));
  if (unknown) throw new Error(`there is no peer ${unknown}; there are: ${PEERS.join(', ')}`);
  mkdirSync(PEERS_FOLDER, { recursive: true });
  const artifacts = peers.flatMap((peer) => MAVEN_ARTIFACTS[peer] ?? []);
  if (artifacts.length > 0 && !hasSuitableJava()) fetchFromCondaForge(JDK_FOLDER, 'openjdk=21');
  for (const artifact of artifacts) if (!existsSync(jarOf(artifact))) fetchJar(artifact);
  if (peers.includes('postgresql') && !hasPeer('postgresql')) fetchFromCondaForge(POSTGRESQL_FOLDER, 'postgresql=18');
  console.log(`${PEERS_FOLDER} has ${peers.join(', ')}.`);
}

try {
  fetchPeers(process.argv.length > 2 ? process.argv.slice(2) : PEERS);
} catch (error) {
  console.error(`Could not fetch the peers: ${error.message}.`);
  process.exitCode = 1;
}
