import { expect, it, vi } from 'vitest';
import { trustSystemCertificates } from '../src/arguments/certificates.js';

const tls = vi.hoisted(() => ({ getCACertificates: (store) => [store], setDefaultCACertificates: vi.fn() }));
vi.mock('node:tls', () => ({ default: tls }));

it("trusts the system's certificates beside Node's, and survives a store that Node refuses", () => {
  tls.setDefaultCACertificates.mockImplementation(() => {
    throw new Error('bad certificate');
  });
  trustSystemCertificates();
  expect(tls.setDefaultCACertificates).toHaveBeenCalledWith(['default', 'system']);
});
