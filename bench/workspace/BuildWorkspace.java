import aQute.bnd.build.Container;
import aQute.bnd.build.Project;
import aQute.bnd.build.Workspace;
import java.io.File;
import java.nio.file.*;
import java.util.*;
import javax.tools.ToolProvider;

/**
 * Builds the workspace in the current folder with bnd. With "in-process", javac runs in this JVM, as under Gradle.
 * bnd leaves it to its caller to skip work, so a project is built only if a source or a dependency is newer.
 */
public class BuildWorkspace {
  public static void main(String[] args) throws Exception {
    try (Workspace workspace = new Workspace(new File("").getAbsoluteFile())) {
      Set<Project> built = new HashSet<>();
      for (Project project : workspace.getBuildOrder()) {
        long jarTime = new File(project.getTarget(), project.getName() + ".jar").lastModified();
        List<File> sources = sourcesOf(project);
        boolean isEdited = sources.stream().anyMatch(source -> source.lastModified() > jarTime);
        if (!isEdited && Collections.disjoint(built, project.getDependson())) continue;
        if (args.length > 0) compileInProcess(project, sources);
        else project.compile(false);
        project.buildLocal(false);
        if (!project.isOk()) throw new IllegalStateException(project + ": " + project.getErrors());
        built.add(project);
      }
    }
    System.exit(0);
  }

  private static List<File> sourcesOf(Project project) throws Exception {
    try (var paths = Files.walk(project.getSourcePath().iterator().next().toPath())) {
      return paths.filter(Files::isRegularFile).map(Path::toFile).toList();
    }
  }

  private static void compileInProcess(Project project, List<File> sources) throws Exception {
    StringJoiner classpath = new StringJoiner(File.pathSeparator);
    for (Container entry : project.getBuildpath()) classpath.add(entry.getFile().getPath());
    List<String> args = new ArrayList<>(List.of("-g", "-d", project.getSrcOutput().getPath(), "-cp", classpath.toString()));
    for (File source : sources) args.add(source.getPath());
    if (ToolProvider.getSystemJavaCompiler().run(null, null, null, args.toArray(String[]::new)) != 0)
      throw new IllegalStateException(project + " does not compile");
  }
}
