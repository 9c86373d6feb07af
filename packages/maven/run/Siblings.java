import java.io.File;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Properties;
import org.eclipse.aether.artifact.Artifact;
import org.eclipse.aether.repository.WorkspaceReader;
import org.eclipse.aether.repository.WorkspaceRepository;

/** Shows Maven the modules that are built already, as an IDE does, so that none need be installed. */
public class Siblings implements WorkspaceReader {
  private final WorkspaceRepository repository = new WorkspaceRepository("nx-bnd");
  /** From group:artifact:extension:classifier:version to a file. */
  private final Properties files = new Properties();

  public Siblings() throws IOException {
    try (InputStream list = new FileInputStream(System.getenv("NX_BND_SIBLINGS"))) {
      files.load(list);
    }
  }

  private static String prefixOf(Artifact it) {
    return it.getGroupId() + ":" + it.getArtifactId() + ":" + it.getExtension() + ":" + it.getClassifier() + ":";
  }

  public WorkspaceRepository getRepository() {
    return repository;
  }

  public File findArtifact(Artifact artifact) {
    String path = files.getProperty(prefixOf(artifact) + artifact.getVersion());
    return path == null ? null : new File(path);
  }

  public List<String> findVersions(Artifact artifact) {
    String prefix = prefixOf(artifact);
    List<String> versions = new ArrayList<>();
    for (String key : files.stringPropertyNames())
      if (key.startsWith(prefix) && !key.contains("${")) versions.add(key.substring(prefix.length()));
    return versions;
  }
}
