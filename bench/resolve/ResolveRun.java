import aQute.bnd.osgi.repository.SimpleIndexer;
import biz.aQute.resolve.Bndrun;
import biz.aQute.resolve.RunResolution;
import java.io.*;
import java.nio.file.Files;
import java.util.*;
import java.util.jar.*;

/** bnd through its public API: `index MANIFESTS FOLDER` makes JARs and their index, `resolve FILE ROUNDS` resolves. */
class ResolveRun {
  public static void main(String[] arguments) throws Exception {
    if (arguments[0].equals("index")) index(new File(arguments[1]), new File(arguments[2]).getAbsoluteFile());
    else for (int round = Integer.parseInt(arguments[2]); round > 0; round--) resolve(new File(arguments[1]).getAbsoluteFile());
    System.exit(0);
  }

  private static void index(File manifests, File folder) throws Exception {
    List<File> jars = new ArrayList<>();
    folder.mkdirs();
    for (String text : Files.readString(manifests.toPath()).split("\n\n")) {
      jars.add(new File(folder, jars.size() + ".jar"));
      Manifest manifest = new Manifest(new ByteArrayInputStream((text + "\n").getBytes()));
      new JarOutputStream(new FileOutputStream(jars.get(jars.size() - 1)), manifest).close();
    }
    new SimpleIndexer().files(jars).base(folder.toURI()).index(new File(folder, "index.xml"));
  }

  /** Prints the milliseconds that it took, and the bundles. */
  private static void resolve(File file) throws Exception {
    long start = System.nanoTime();
    try (Bndrun run = Bndrun.createBndrun(null, file)) {
      RunResolution resolution = run.resolve();
      if (!resolution.isOK()) throw new IllegalStateException(resolution.report(false));
      var bundles = resolution.getResolvedRunBundles().stream().map(it -> it.getBsn() + "@" + it.getVersion()).toList();
      System.out.println((System.nanoTime() - start) / 1_000_000 + " " + String.join(" ", bundles));
    }
  }
}
