import { spawnSync } from 'node:child_process';
import { once } from '@nx-bnd/files';

const CODE_PAGE_KEY = 'HKLM\\SYSTEM\\CurrentControlSet\\Control\\Nls\\CodePage';
const UTF_8 = '65001';
const DOUBLE_BYTE: Readonly<Record<string, string>> = { 932: 'shift_jis', 936: 'gbk', 949: 'euc-kr', 950: 'big5' };

const systemCodePage = once((): string => {
  const { stdout } = spawnSync('reg', ['query', CODE_PAGE_KEY, '/v', 'ACP'], { encoding: 'latin1', windowsHide: true });
  return /REG_SZ\s+(\d+)/.exec(stdout ?? '')?.[1] ?? '1252';
});

const tables = new Map<string, Map<string, readonly number[]>>();

/** Node has decoders alone, so this turns one round. */
function bytesByCharacter(codePage: string): Map<string, readonly number[]> {
  const table = tables.get(codePage) ?? new Map<string, readonly number[]>();
  if (table.size > 0) return table;
  const decoder = new TextDecoder(DOUBLE_BYTE[codePage] ?? `windows-${codePage}`);
  const learn = (...bytes: number[]): void => {
    // Without `stream`, some releases of Node take windows-1252 for Latin-1.
    const text = decoder.decode(Uint8Array.from(bytes), { stream: true }) + decoder.decode();
    if (text.length === 1 && text !== '\ufffd' && !table.has(text)) table.set(text, bytes);
  };
  for (let first = 0x80; first <= 0xff; first++) {
    learn(first);
    if (codePage in DOUBLE_BYTE) for (let second = 0x40; second <= 0xfe; second++) learn(first, second);
  }
  tables.set(codePage, table);
  return table;
}

/** The text in Windows's ANSI code page, in which Java takes its arguments. As there, `?` stands for what it lacks. */
export function inCodePage(text: string, codePageOf: () => string = systemCodePage): Buffer {
  if (!/\P{ASCII}/u.test(text) || codePageOf() === UTF_8) return Buffer.from(text);
  const table = bytesByCharacter(codePageOf());
  return Buffer.from([...text].flatMap((it) => (it < '\x80' ? it.charCodeAt(0) : (table.get(it) ?? 0x3f))));
}
