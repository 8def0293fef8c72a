import { execFileSync } from 'node:child_process';
import { sign, X509Certificate } from 'node:crypto';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export const encodePart = (part: object) => Buffer.from(JSON.stringify(part)).toString('base64url');

/** A new chain in the shape of Apple's, made with `openssl`, and a signer that uses its leaf. */
export function makeAuthority({ ocspUrl = '', marked = true } = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'handz-app-store-'));
  const ocsp = ocspUrl && `authorityInfoAccess = OCSP;URI:${ocspUrl}`;
  const config = `[req]
distinguished_name = name
[name]
[root]
basicConstraints = critical, CA:TRUE
[intermediate]
basicConstraints = critical, CA:TRUE
1.2.840.113635.100.6.2.1 = ASN1:NULL
${ocsp}
[leaf]
basicConstraints = critical, CA:FALSE
${marked ? '1.2.840.113635.100.6.11.1 = ASN1:NULL' : ''}
${ocsp}
`;
  writeFileSync(join(folder, 'config'), config);
  const openssl = (line: string) =>
    execFileSync('openssl', line.split(' '), { cwd: folder, stdio: 'pipe' });
  for (const [name, issuer] of [['root'], ['intermediate', 'root'], ['leaf', 'intermediate']]) {
    const signer = issuer ? `-CA ${issuer}.pem -CAkey ${issuer}.key` : `-signkey ${name}.key`;
    openssl(`ecparam -name prime256v1 -genkey -noout -out ${name}.key`);
    openssl(`req -config config -new -key ${name}.key -subj /CN=${name} -out ${name}.csr`);
    openssl(
      `x509 -req -in ${name}.csr ${signer} -set_serial 1 -days 7000 -sha256 ` +
        `-extfile config -extensions ${name} -out ${name}.pem`,
    );
  }
  const read = (file: string) => readFileSync(join(folder, file), 'utf8');
  const x5c = ['leaf', 'intermediate', 'root'].map((name) =>
    new X509Certificate(read(`${name}.pem`)).raw.toString('base64'),
  );
  const key = read('leaf.key');
  return {
    folder,
    rootFile: join(folder, 'root.pem'),
    x5c,
    sign(payload: object) {
      const signed = `${encodePart({ alg: 'ES256', x5c })}.${encodePart(payload)}`;
      const signature = sign('sha256', Buffer.from(signed), { key, dsaEncoding: 'ieee-p1363' });
      return `${signed}.${signature.toString('base64url')}`;
    },
    remove: () => rmSync(folder, { recursive: true, force: true }),
  };
}

export type Authority = ReturnType<typeof makeAuthority>;
