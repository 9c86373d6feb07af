import { AASTORE, ANEWARRAY, forEachInstruction, INVOKESTATIC, LDC, LDC_W } from './bytecode';
import { CLASS, METHOD_REF, NAME_AND_TYPE, STRING, type ConstantPool } from './constant-pool';

/** Types that a class reaches by reflection, as far as its constants show them. */
export interface Reflection {
  /** The binary names given to `Class.forName`. */
  readonly loaded: string[];
  /** The internal names of the interfaces given to `Proxy.newProxyInstance` in an inline array. */
  readonly proxied: string[];
}

/** Whether a method of this name may be one that `findReflection` looks for. */
function isReflectiveName(pool: ConstantPool, name: number): boolean {
  return pool.textIs(name, 'forName') || pool.textIs(name, 'class$') || pool.textIs(name, 'newProxyInstance');
}

function calledMethod(
  pool: ConstantPool,
  constant: number,
): { owner: string; name: string; descriptor: string } | undefined {
  if (pool.tag(constant) !== METHOD_REF) return undefined;
  const reference = pool.offsets[constant];
  const member = pool.offsetOf(pool.u2(reference + 2), NAME_AND_TYPE);
  if (!isReflectiveName(pool, pool.u2(member))) return undefined;
  return {
    owner: pool.name(pool.u2(reference)),
    name: pool.text(pool.u2(member)),
    descriptor: pool.text(pool.u2(member + 2)),
  };
}

/** `astore` in its forms, `putstatic`, `putfield`, and calls on an object: the array may have gone anywhere. */
function losesTrack(opcode: number): boolean {
  return (opcode >= 0x4b && opcode <= 0x4e) || [0x3a, 0xb3, 0xb5, 0xb6, 0xb7, 0xb9].includes(opcode);
}

export function findReflection(pool: ConstantPool, code: number, found: Reflection): void {
  let justLoaded = 0;
  let inlineArray: string[] | undefined;
  forEachInstruction(pool, code, (opcode, constant) => {
    if (opcode === ANEWARRAY && pool.name(constant) === 'java/lang/Class') inlineArray = [];
    else if (opcode === AASTORE && pool.tag(justLoaded) === CLASS) inlineArray?.push(pool.name(justLoaded));
    else if (losesTrack(opcode)) inlineArray = undefined;
    else if (opcode === INVOKESTATIC) {
      const method = calledMethod(pool, constant);
      // Before Java 5, `X.class` compiled to a call of the synthetic method `class$`.
      const loadsByName =
        method?.name === 'class$' || (method?.name === 'forName' && method.owner === 'java/lang/Class');
      if (
        loadsByName &&
        method.descriptor === '(Ljava/lang/String;)Ljava/lang/Class;' &&
        pool.tag(justLoaded) === STRING
      )
        found.loaded.push(pool.name(justLoaded, STRING));
      if (method?.name === 'newProxyInstance' && method.owner === 'java/lang/reflect/Proxy') {
        found.proxied.push(...(inlineArray ?? []));
        inlineArray = undefined;
      }
    }
    justLoaded = opcode === LDC || opcode === LDC_W ? constant : 0;
  });
}

/** The package in a name given to `Class.forName`, unless that is the default one. */
export function packageOfLoaded(name: string): string | undefined {
  const element = name.replace(/^\[+L(.*);$/, '$1');
  const dot = element.lastIndexOf('.');
  return dot < 0 || element.startsWith('.') ? undefined : element.slice(0, dot);
}
