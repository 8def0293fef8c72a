import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

/** An RSA key would take a second to find. */
const QUICK_KEY = '-newkey ec -pkeyopt ec_paramgen_curve:prime256v1';

/** A new self-signed certificate for `host`, which can serve as its own root. Needs `openssl`. */
export function makeCertificate(folder: string, name: string, host = 'localhost') {
  const [certFile, keyFile, config] = ['crt', 'key', 'cnf'].map((extension) =>
    join(folder, `${name}.${extension}`),
  );
  writeFileSync(
    config,
    `[req]\nprompt=no\ndistinguished_name=dn\nx509_extensions=ext\n[dn]\nCN=${name}\n` +
      `[ext]\nbasicConstraints=CA:TRUE\nsubjectAltName=DNS:${host}\n`,
  );
  const command = `req -x509 ${QUICK_KEY} -nodes -sha256 -days 1`.split(' ');
  execFileSync('openssl', [...command, '-config', config, '-out', certFile, '-keyout', keyFile], {
    stdio: 'pipe',
  });
  const [cert, key] = [certFile, keyFile].map((file) => readFileSync(file, 'utf8'));
  return { cert, key, certFile, keyFile };
}
