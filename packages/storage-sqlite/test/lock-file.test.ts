import { expect, test } from 'vitest';
import { lockFile } from '../src/index.js';
import { scratch, startChild } from './scratch.js';

test('admits one holder at a time within a process', () => {
  const { path } = scratch();
  const first = lockFile(path);
  expect(lockFile(path)).toBeNull();
  first.release();
  const second = lockFile(path);
  first.release();
  expect(lockFile(path)).toBeNull();
  second.release();
});

test('is held by another process until that is killed', async () => {
  const { path } = scratch();
  const holder = startChild('lock', path);
  expect(await holder.next()).toBe(true);
  // By its answer it has collected garbage, with no reference to its lock.
  holder.child.send('ping');
  await holder.next();
  expect(lockFile(path)).toBeNull();
  await holder.kill();
  const lock = lockFile(path);
  expect(lock).not.toBeNull();
  lock.release();
});

test('names a path that cannot be locked', () => {
  const { folder } = scratch();
  expect(() => lockFile(folder)).toThrow(`Cannot lock ${folder}`);
});
