/** Antivirus programs re-sign TLS with a certificate that they put in the system's store, which Node does not read. */
import tls, { type SecureContext } from 'node:tls';

/** Node has this from 22.15. */
type CertificateStores = { getCACertificates?(store: 'default' | 'system'): string[] };

const UNKNOWN_ISSUER = [
  'CERT_UNTRUSTED',
  'DEPTH_ZERO_SELF_SIGNED_CERT',
  'SELF_SIGNED_CERT_IN_CHAIN',
  'UNABLE_TO_GET_ISSUER_CERT',
  'UNABLE_TO_GET_ISSUER_CERT_LOCALLY',
  'UNABLE_TO_VERIFY_LEAF_SIGNATURE',
];
const OUT_OF_DATE = ['CERT_HAS_EXPIRED', 'CERT_NOT_YET_VALID'];

let trust: { secureContext?: SecureContext } | undefined;

/** TLS options that trust the system's certificates beside Node's own, where Node can read them. */
export function trustFor(url: string): { secureContext?: SecureContext } {
  if (!/^(https|wss):/i.test(url)) return {};
  trust ??= readTrust();
  return trust;
}

function readTrust(): { secureContext?: SecureContext } {
  const { getCACertificates } = tls as CertificateStores;
  if (!getCACertificates) return {};
  try {
    const ca = [...getCACertificates('default'), ...getCACertificates('system')];
    return { secureContext: tls.createSecureContext({ ca }) };
  } catch {
    // A store that cannot be read must not cost the connections that never needed it.
    return {};
  }
}

/** What to do about an error, if it is a refused certificate. */
export function certificateAdvice(thrown: unknown): string | null {
  const code = thrown instanceof Error && 'code' in thrown ? String(thrown.code) : '';
  if (OUT_OF_DATE.includes(code))
    return `The gateway's certificate is not valid at this computer's date. Check its clock. (${code})`;
  if (!UNKNOWN_ISSUER.includes(code)) return null;
  return (
    "The gateway's certificate is not trusted, most likely because an antivirus or a proxy re-signs HTTPS. Exempt " +
    `the gateway there, or start Node with NODE_EXTRA_CA_CERTS set to a PEM file of that program's root certificate. (${code})`
  );
}
