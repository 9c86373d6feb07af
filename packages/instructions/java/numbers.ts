import { fail } from '@nx-bnd/diagnostics';

const DOUBLE = /^[+-]?(?:NaN|Infinity|(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?[fFdD]?)$/;

function notA(kind: string, text: string): never {
  return fail('macro-argument', `"${text.slice(0, 200)}" is not ${kind}`, { help: 'correct the argument' });
}

/** As `Double.parseDouble`, without hexadecimal numbers. */
export function parseDouble(text: string): number {
  return DOUBLE.test(text.trim()) ? Number(text.trim().replace(/[fFdD]$/, '')) : notA('a number', text);
}

export function isLong(text: string): boolean {
  return /^[+-]?\d{1,19}$/.test(text) && BigInt.asIntN(64, BigInt(text)) === BigInt(text);
}

export function parseLong(text: string): bigint {
  return isLong(text.trim()) ? BigInt(text.trim()) : notA('a whole number', text);
}

export function parseInteger(text: string): number {
  return Number(parseLong(text));
}

/** As `Double.toString`, less a final `.0`. */
export function formatDouble(value: number): string {
  const size = Math.abs(value);
  if (!Number.isFinite(value) || size === 0 || (size >= 1e-3 && size < 1e7)) return String(value);
  const [digits, exponent] = value.toExponential().split('e');
  return `${digits.includes('.') ? digits : `${digits}.0`}E${Number(exponent)}`;
}

/** The shortest decimal digits of a number without its sign, and the power of ten of the first. */
function decimal(value: number): [digits: string, exponent: number] {
  const [mantissa, exponent] = Math.abs(value).toExponential().split('e');
  return [mantissa.replace('.', ''), Number(exponent)];
}

/** Java rounds the decimal digits half up, where `toFixed` rounds the binary value: 1.005 is 1.01. */
function rounded(digits: string, count: number): string {
  if (count >= digits.length) return digits.padEnd(count, '0');
  return String(BigInt(digits.slice(0, Math.max(count, 0))) + (digits[count] >= '5' ? 1n : 0n));
}

export function fixedNotation(value: number, decimals: number): string {
  const [digits, exponent] = decimal(value);
  const all = rounded(digits, exponent + 1 + decimals).padStart(decimals + 1, '0');
  return decimals === 0 ? all : `${all.slice(0, -decimals)}.${all.slice(-decimals)}`;
}

export function scientificNotation(value: number, decimals: number): string {
  const [digits, exponent] = decimal(value);
  const all = rounded(digits, decimals + 1);
  const power = exponent + (all.length > decimals + 1 ? 1 : 0);
  const fraction = decimals === 0 ? '' : `.${all.padEnd(decimals + 1, '0').slice(1, decimals + 1)}`;
  return `${all[0]}${fraction}e${power < 0 ? '-' : '+'}${String(Math.abs(power)).padStart(2, '0')}`;
}

export function generalNotation(value: number, precision: number): string {
  const scientific = scientificNotation(value, precision - 1);
  const power = Number(scientific.split('e')[1]);
  return power >= -4 && power < precision ? fixedNotation(value, precision - 1 - power) : scientific;
}

export function hexadecimalNotation(value: number, digits: number | undefined): string {
  const size = Math.abs(value);
  let power = size === 0 ? 0 : Math.max(-1022, Math.floor(Math.log2(size)));
  if (size < 2 ** power && size >= 2 ** -1022) power--;
  let mantissa = size / 2 ** power;
  if (digits !== undefined && digits < 13) mantissa = Math.round(mantissa * 16 ** (digits || 1)) / 16 ** (digits || 1);
  if (mantissa >= 2) [mantissa, power] = [mantissa / 2, power + 1];
  const [whole, fraction = '0'] = mantissa.toString(16).split('.');
  return `0x${whole}.${fraction.padEnd(digits ?? 0, '0')}p${power}`;
}
