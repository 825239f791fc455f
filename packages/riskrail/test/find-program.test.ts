import { basename, dirname } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { findProgram } from './find-program.js';

const NODE = process.execPath;
const program = { title: 'Node', variable: 'NODE_PROGRAM', commands: [basename(NODE, '.exe')] };

it('finds a program by its variable, on the PATH, or in a usual place', () => {
  expect(findProgram(program, { NODE_PROGRAM: NODE })).toBe(NODE);
  expect(findProgram(program, { PATH: dirname(NODE) })).toBe(NODE);
  expect(findProgram({ ...program, usualPlaces: [`${NODE}-gone`, NODE] }, {})).toBe(NODE);
});

it('says that it skips when no copy will do', () => {
  const write = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  onTestFinished(() => write.mockRestore());
  expect(findProgram({ ...program, isUsable: () => false }, { PATH: dirname(NODE) })).toBeUndefined();
  expect(write).toHaveBeenCalledWith(expect.stringMatching(/^Skipping .* Node.* NODE_PROGRAM/));
});

it('fails where skipping is not allowed, or the variable is wrong', () => {
  expect(() => findProgram(program, { RISKRAIL_REQUIRE_PROGRAMS: '1' })).toThrow('may not skip the Node');
  expect(() => findProgram(program, { NODE_PROGRAM: dirname(NODE) })).toThrow('NODE_PROGRAM is');
});
