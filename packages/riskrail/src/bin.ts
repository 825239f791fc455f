#!/usr/bin/env node
import { runCli } from '@riskrail/cli';

void runCli(process.argv.slice(2)).then((exitCode) => {
  process.exitCode = exitCode;
});
