import { readFileSync, readlinkSync } from 'node:fs';
import { ifPossible } from '@nx-bnd/files';

/** What this process may do and see. A command in a sandbox, or under `ulimit`, must not leave it through the daemon. */
export function describeRights(): string {
  const ids = [process.geteuid?.(), process.getegid?.(), process.getgroups?.()];
  if (process.platform !== 'linux') return JSON.stringify(ids);
  const links = ['ns/mnt', 'ns/net', 'ns/user', 'ns/pid', 'root'].map((it) =>
    ifPossible(() => readlinkSync(`/proc/self/${it}`)),
  );
  const [limits, status] = ['limits', 'status'].map((it) =>
    ifPossible(() => readFileSync(`/proc/self/${it}`, 'latin1')),
  );
  return JSON.stringify([ids, links, limits, status?.match(/^(CapEff|NoNewPrivs|Seccomp\w*):.*/gm)]);
}
