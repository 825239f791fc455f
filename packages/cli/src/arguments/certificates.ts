import tls from 'node:tls';

/** Node has both from 22.19 and 24.5. */
interface CertificateStores {
  getCACertificates?(store: 'default' | 'system'): string[];
  setDefaultCACertificates?(certificates: string[]): void;
}

/**
 * Lets alerts and the heartbeat through an antivirus that re-signs TLS. It changes the whole process, which is why a
 * command does it and the library does not.
 */
export function trustSystemCertificates(): void {
  const { getCACertificates, setDefaultCACertificates } = tls as CertificateStores;
  if (!getCACertificates || !setDefaultCACertificates) return;
  try {
    setDefaultCACertificates([...getCACertificates('default'), ...getCACertificates('system')]);
  } catch {
    // Node's own list stays, and an alert that then fails names the cause.
  }
}
