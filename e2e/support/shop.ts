import { readdirSync, readFileSync } from 'node:fs';
import { createHash } from 'node:crypto';
import type { NxWorkspace } from './workspace';

/** Four Maven-style projects: `app` uses `api`, `fat` embeds `util`, and `api` uses `util`. */
export const SHOP = {
  'libs/util/bnd.bnd': 'Export-Package: util;version=1.0\n',
  'libs/util/src/main/java/util/Tax.java':
    'package util; public class Tax { public static final int RATE = 19; public static int on(int net) { return net / 5; } }',
  'libs/api/bnd.bnd': '-buildpath: util\nExport-Package: api;version=1.0\n',
  'libs/api/src/main/java/api/Cart.java':
    'package api; public class Cart { public int total() { return util.Tax.on(util.Tax.RATE); } }',
  'libs/app/bnd.bnd': '-buildpath: api\n',
  'libs/app/src/main/java/app/Main.java': 'package app; public class Main { int total = new api.Cart().total(); }',
  'libs/fat/bnd.bnd': '-buildpath: util\n-conditionalpackage: util\n',
  'libs/fat/src/main/java/fat/Till.java': 'package fat; public class Till { int tax = util.Tax.on(100); }',
};

/** Project → the SHA-256 of its JAR. */
export function jarDigests(workspace: NxWorkspace, projects = readdirSync(workspace.path('libs'))) {
  const digest = (name: string) =>
    createHash('sha256')
      .update(readFileSync(workspace.path(`libs/${name}/target/${name}.jar`)))
      .digest('hex');
  return Object.fromEntries(projects.map((name) => [name, digest(name)]));
}
