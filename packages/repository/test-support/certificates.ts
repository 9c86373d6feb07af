import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { tempFolder } from '../../../test-support';

export const PASSPHRASE = 'open-sesame-77';

/** A private CA, and certificates from it for a server (`localhost`, `repo.example.com`) and for a client. */
export function certificates() {
  const folder = tempFolder({ 'server.cnf': 'subjectAltName=DNS:localhost,DNS:repo.example.com\n' });
  const openssl = (line: string) => execFileSync('openssl', line.split(' '), { cwd: folder, stdio: 'pipe' });
  const newKey = '-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes';
  openssl(`req -x509 ${newKey} -keyout ca.key -out ca.pem -subj /CN=test-ca -days 2`);
  for (const name of ['server', 'client']) {
    openssl(`req ${newKey} -keyout ${name}.key -out ${name}.csr -subj /CN=${name}`);
    openssl(
      `x509 -req -in ${name}.csr -CA ca.pem -CAkey ca.key -CAcreateserial -days 2 -extfile server.cnf -out ${name}.pem`,
    );
  }
  openssl('x509 -in ca.pem -outform DER -out ca.der');
  openssl(`pkcs8 -topk8 -in client.key -out client-locked.key -passout pass:${PASSPHRASE}`);
  openssl(`pkcs12 -export -in client.pem -inkey client.key -out client.p12 -passout pass:${PASSPHRASE}`);
  const path = (name: string) => join(folder, name);
  const read = (name: string) => readFileSync(path(name));
  const server = { key: read('server.key'), cert: read('server.pem') };
  return { path, read, server, demanding: { ...server, ca: read('ca.pem'), requestCert: true } };
}
