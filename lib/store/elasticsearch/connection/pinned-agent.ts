import { X509Certificate } from "node:crypto";
import { Agent, type RequestOptions } from "node:https";
import type { Duplex } from "node:stream";
import { connect, type ConnectionOptions, type DetailedPeerCertificate } from "node:tls";

/** Whether this certificate has the fingerprint, or is signed by a chain of CAs that leads to one that has it. */
function chainsTo(fingerprint: string, certificate: DetailedPeerCertificate): boolean {
  if (certificate.fingerprint256 === fingerprint) return true;
  const issuer = certificate.issuerCertificate;
  if (!issuer?.raw || issuer.fingerprint256 === certificate.fingerprint256) return false;
  const signer = new X509Certificate(issuer.raw);
  return signer.ca && new X509Certificate(certificate.raw).verify(signer.publicKey) && chainsTo(fingerprint, issuer);
}

/**
 * Trusts a server by the fingerprint of its CA, and sends nothing until that has been checked.
 * The client's own `caFingerprint` check fails on a resumed TLS session, which shows no certificate.
 */
export class PinnedAgent extends Agent {
  constructor(private readonly fingerprint: string) {
    super({ keepAlive: true });
  }

  createConnection(options: RequestOptions, done?: (error: Error | null, socket: Duplex) => void): undefined {
    const socket = connect({ ...(options as ConnectionOptions), rejectUnauthorized: false });
    const fail = (error: Error): void => done?.(error, socket);
    socket.once("error", fail).once("secureConnect", () => {
      if (!chainsTo(this.fingerprint, socket.getPeerCertificate(true))) socket.destroy(new Error("wrong fingerprint"));
      else done?.(null, socket.off("error", fail));
    });
  }
}
