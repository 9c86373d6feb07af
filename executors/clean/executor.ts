import { counted } from '@nx-bnd/files';
import { clean } from '@nx-bnd/launcher';
import { executorOf } from '@nx-bnd/nx';

export default executorOf(async ({ folder, build: { workspace } }) => {
  const own = workspace.projects.filter((project) => project.folder === folder);
  return `Removed ${counted(clean(workspace, own, folder).length, 'file')}`;
});
