import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export interface Certificates {
  caFile: string;
  /** Signed by the CA and valid for 127.0.0.1, as a server or as a client. */
  certFile: string;
  keyFile: string;
  remove(): void;
}

// A file of our own, since the system's adds extensions that differ between machines.
const CONFIG = `[req]
distinguished_name = name
[name]
[authority]
basicConstraints = critical, CA:TRUE
[leaf]
subjectAltName = IP:127.0.0.1
`;

/** A new CA and one certificate from it, made with `openssl` in a temporary folder. */
export function makeCertificates(): Certificates {
  const folder = mkdtempSync(join(tmpdir(), 'handz-certificates-'));
  const openssl = (line: string) =>
    execFileSync('openssl', line.split(' '), { cwd: folder, stdio: 'pipe' });
  writeFileSync(join(folder, 'config'), CONFIG);
  const request =
    'req -config config -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -sha256';
  openssl(`${request} -x509 -extensions authority -subj /CN=ca -keyout ca-key.pem -out ca.pem`);
  openssl(`${request} -subj /CN=handz -keyout key.pem -out request.pem`);
  openssl(
    'x509 -req -in request.pem -CA ca.pem -CAkey ca-key.pem -set_serial 1 -sha256 ' +
      '-extfile config -extensions leaf -out cert.pem',
  );
  return {
    caFile: join(folder, 'ca.pem'),
    certFile: join(folder, 'cert.pem'),
    keyFile: join(folder, 'key.pem'),
    remove: () => rmSync(folder, { recursive: true, force: true }),
  };
}
