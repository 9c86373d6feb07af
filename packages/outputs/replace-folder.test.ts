import { readdirSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { tempFolder, writeFiles } from '../../test-support';
import { replaceFolder } from './replace-folder';

test.each([
  ['generated/nx-bnd/bin.outputs', join('generated', 'nx-bnd')],
  ['generated/bin.outputs', ''],
  ['bin/bin.outputs', ''],
  ['../bin.outputs', ''],
])('with its record in %s, a folder is staged in "%s"', async (record, expected) => {
  const project = join(tempFolder({ 'project/generated/nx-bnd/a.state': '', 'project/bin/note.txt': '' }), 'project');
  let parent = '';
  await replaceFolder({ kind: 'folder', path: join(project, 'bin'), record: join(project, record) }, (staging) => {
    parent = dirname(staging);
    writeFiles(staging, { 'A.class': '' });
    return true;
  });
  expect(relative(project, parent)).toBe(expected);
  expect(readdirSync(join(project, 'bin'))).toEqual(expect.arrayContaining(['A.class', 'note.txt']));
  expect(readdirSync(parent).filter((name) => name.startsWith('.nx-bnd'))).toEqual([]);
});
