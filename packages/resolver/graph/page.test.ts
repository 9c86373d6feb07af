import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium, type Browser, type Page } from 'playwright-core';
import { findTool, tempFolder, testWith } from '../../../test-support';
import { seededRandom } from '../../../test-support/fuzz';
import type { Solution } from '../model';
import { solve } from '../solver/solve';
import { pose } from '../test-support/sketch';
import { wiringPage } from './page';

const FIVE = [
  'com.example.shop.checkout.web | I: api, component | R: org.apache.felix.scr',
  'org.apache.felix.scr@2.2.12 | I: component, promise',
  'org.osgi.service.component@1.5.1.202212101352 | E: component, api | I: promise',
  'org.osgi.util.promise@1.3.0.202212101352 | E: promise | I: function',
  'org.osgi.util.function@1.2.0.202109301733 | E: function',
];

/** Each needs a few of those after it, and many need the last. */
function manyBundles(count: number) {
  const random = seededRandom(7);
  const names = Array.from(
    { length: count },
    (_, index) => `com.example.${['shop', 'billing.core', 'io'][index % 3]}.part${index}`,
  );
  const sketches = names.map((name, index) => {
    const later = Array.from({ length: 4 }, () => index + 1 + random(count - index)).filter((it) => it < count);
    const imports = [...new Set([...later, ...(index % 2 === 0 ? [count - 1] : [])])].map((it) => `p${it}`);
    return `${name} | E: p${index}${imports.length > 0 ? ` | I: ${imports}` : ''}`;
  });
  return [sketches, names.join(' ')] as const;
}

let browser: Browser | undefined;
let problems: string[];
afterAll(() => browser?.close());
afterEach(() => expect(problems ?? []).toEqual([]));

async function open(sketches: string[], roots: string) {
  const { problem } = pose(sketches, roots);
  const folder = tempFolder({ 'wiring.html': wiringPage(problem, solve(problem) as Solution) });
  const args = [
    '--disable-gpu',
    '--disable-quic',
    '--disable-background-networking',
    '--disable-component-update',
    '--disable-sync',
  ];
  browser ??= await chromium.launch({ executablePath: findTool('chromium'), args });
  const page = await browser.newPage({ viewport: { width: 1200, height: 700 } });
  problems = [];
  page.on('pageerror', ({ message }) => problems.push(message));
  page.on('console', (message) => problems.push(message.text()));
  await page.goto(pathToFileURL(join(folder, 'wiring.html')).href);
  return page;
}

interface Box {
  left: number;
  right: number;
  top: number;
  bottom: number;
}

/** The boxes that are shown, after checking that none is cut off at a side or covers another. */
async function soundBoxes(page: Page) {
  const [main, ...boxes] = await page.evaluate<Box[]>(
    `[...document.querySelectorAll('main, nav a:not([hidden])')].map((it) => it.getBoundingClientRect().toJSON())`,
  );
  const overlap = (a: Box, b: Box) =>
    a !== b && a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
  expect(main.right).toBeLessThanOrEqual(page.viewportSize()!.width);
  expect(
    boxes.filter((box) => box.left < main.left || box.right > main.right || boxes.some((it) => overlap(it, box))),
  ).toEqual([]);
  return {
    count: boxes.length,
    inView: boxes.filter(({ top, bottom }) => top >= main.top && bottom <= main.bottom).length,
  };
}

testWith('chromium')(
  'five bundles fit the window, with their arrows, and a narrow one too',
  async () => {
    const page = await open(FIVE, 'com.example.shop.checkout.web');
    expect(await soundBoxes(page)).toEqual({ count: 6, inView: 6 });
    expect(await page.locator('svg g path').count()).toBe(7);
    await page.locator('nav a', { hasText: 'util.promise' }).click();
    expect([await page.locator('path.needs').count(), await page.locator('path.serves').count()]).toEqual([1, 2]);
    expect(await page.locator('section:target .way').innerText()).toMatch(
      /^Here through app\.bndrun → com\.example\S+ 1\.0\.0 → org\./,
    );
    await page.setViewportSize({ width: 360, height: 700 });
    expect(await soundBoxes(page)).toMatchObject({ count: 6 });
  },
  60_000,
);

testWith('chromium')(
  'among 300, a bundle is found, shown with its neighbours, and left again',
  async () => {
    const page = await open(...manyBundles(300));
    expect(await soundBoxes(page)).toMatchObject({ count: 301 });
    await page.getByRole('searchbox').fill('nowhere');
    expect(await page.getByText('No bundle has that').isVisible()).toBe(true);
    await page.getByRole('searchbox').fill('PART150');
    await page.keyboard.press('Enter');
    expect(await page.locator('section:target h2').innerText()).toBe('com.example.shop.part150 1.0.0');
    const neighbours = await page.locator('section:target dt').count();
    expect(neighbours).toBeGreaterThan(3);
    expect(await soundBoxes(page)).toEqual({ count: neighbours + 1, inView: neighbours + 1 });
    expect(await page.locator('svg g path').count()).toBe(neighbours);
    await page.keyboard.press('Escape');
    expect(await soundBoxes(page)).toMatchObject({ count: 301 });
  },
  60_000,
);
