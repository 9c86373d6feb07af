// Preloaded with --require. FAULT is `kill:N` or `full:N`: the Nth write stops half way, as on a crash or a full disk.
const fs = require('node:fs');

const [kind, position] = process.env.FAULT.split(':');
const write = fs.writeFileSync;
let writes = 0;
fs.writeFileSync = (file, bytes) => {
  if (++writes < Number(position)) return write(file, bytes);
  write(file, Buffer.from(bytes).subarray(0, bytes.length >> 1));
  if (kind === 'kill') process.kill(process.pid, 'SIGKILL');
  throw Object.assign(new Error('no space left on device'), {
    code: 'ENOSPC',
    syscall: 'write',
    ...(typeof file === 'string' && { path: file }),
  });
};
