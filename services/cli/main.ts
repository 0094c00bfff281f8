#!/usr/bin/env node
import { createRequire } from 'node:module';
import { Command } from 'commander';
import { serveCommand } from './serve.ts';

const { version, description } = createRequire(import.meta.url)('../../../package.json');

try {
  await new Command('xylem').description(description).version(version).addCommand(serveCommand()).parseAsync();
} catch (error) {
  console.error(`xylem: ${error instanceof Error ? error.message : error}`);
  process.exitCode = 1;
}
