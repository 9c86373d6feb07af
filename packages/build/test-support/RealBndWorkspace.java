import aQute.bnd.build.Project;
import aQute.bnd.build.Workspace;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;

/** Builds each workspace with bnd, through its public API, and prints how that went. For recording answers. */
class RealBndWorkspace {
  public static void main(String[] folders) throws Exception {
    for (String folder : folders)
      try (Workspace workspace = new Workspace(new File(folder))) {
        workspace.setProperty("-nobuildincache", "true");
        boolean fails = false, warns = false;
        for (Project project : workspace.getBuildOrder()) {
          project.compile(false);
          copyResources(project);
          project.buildLocal(false);
          fails |= !project.getErrors().isEmpty();
          warns |= !project.getWarnings().isEmpty();
        }
        System.out.println(fails || !workspace.isOk() ? "fails" : warns ? "warns" : "succeeds");
      }
    System.exit(0);
  }

  /** Gradle and Eclipse do this for bnd. */
  private static void copyResources(Project project) throws Exception {
    for (File sources : project.getSourcePath()) {
      if (!sources.isDirectory()) continue;
      try (var paths = Files.walk(sources.toPath())) {
        for (Path file : paths.filter(it -> Files.isRegularFile(it) && !it.toString().endsWith(".java")).toList()) {
          Path copy = project.getSrcOutput().toPath().resolve(sources.toPath().relativize(file));
          Files.createDirectories(copy.getParent());
          Files.write(copy, Files.readAllBytes(file));
        }
      }
    }
  }
}
