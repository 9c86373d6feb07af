package nxbnd.export;

import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.lang.management.ManagementFactory;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.*;
import java.util.*;
import java.util.concurrent.Callable;
import java.util.stream.Stream;

/**
 * The main class of an exported application. It puts the framework on a class loader and hands over to Application.
 * It keeps to Java 8, and names no class of OSGi, since none is on the class path yet.
 */
public final class Main {
  public static final int CANNOT_START = 125;
  private static final String APPLICATION = "nxbnd.export.Application";
  private static final String STORAGE = "org.osgi.framework.storage";
  private static final String CLEAN = "org.osgi.framework.storage.clean";
  /** What Felix, Equinox and Application put at the top of the storage. */
  private static final String STORED = "bundle\\d+|cache\\.lock|org\\.eclipse\\..*|\\.settings|\\d+\\.log|nx-bnd\\.digests";

  public final Properties plan = new Properties();
  public final Map<String, String> properties = new HashMap<>();
  public String[] arguments;
  /** Runs before the temporary files go. */
  public volatile Runnable onExit;
  private volatile Path temporary;
  private Loader loader;

  public static void main(String[] arguments) {
    Main main = new Main();
    Runtime.getRuntime().addShutdownHook(new Thread(main::exit, "nx-bnd shutdown"));
    int status = CANNOT_START;
    try {
      status = main.run(arguments);
    } catch (CannotStart e) {
      System.err.println("Cannot run: " + e.getMessage());
    } catch (UnsupportedClassVersionError e) {
      System.err.println("Cannot run: it needs a later Java than " + System.getProperty("java.version") + ": " + e.getMessage());
    } catch (Throwable e) {
      e.printStackTrace();
      System.err.println("Cannot run: " + e);
    }
    System.exit(status);
  }

  private int run(String[] given) throws Exception {
    try (InputStream in = Main.class.getResourceAsStream("/META-INF/nx-bnd/launch.properties")) {
      plan.load(in);
    }
    arguments = given.length > 0 ? given : list("argument").toArray(new String[0]);
    readProperties();
    loader = new Loader();
    for (String path : list("classpath")) loader.addURL(onDisk(path).toUri().toURL());
    Thread.currentThread().setContextClassLoader(loader);
    return (Integer) ((Callable<?>) loader.loadClass(APPLICATION).getConstructor(Main.class).newInstance(this)).call();
  }

  /** The values of `name.0`, `name.1` and so on. */
  public List<String> list(String name) {
    List<String> values = new ArrayList<>();
    while (plan.containsKey(name + "." + values.size())) values.add(plan.getProperty(name + "." + values.size()));
    return values;
  }

  /** A JAR of the application: inside this one, or in the exported folder. */
  public InputStream open(String path) throws Exception {
    return plan.containsKey("folder") ? Files.newInputStream(onDisk(path)) : Main.class.getResourceAsStream("/" + path);
  }

  private Path onDisk(String path) throws Exception {
    if (plan.containsKey("folder")) {
      Path jar = Paths.get(Main.class.getProtectionDomain().getCodeSource().getLocation().toURI());
      Path file = jar.resolveSibling(plan.getProperty("folder")).resolve(path).normalize();
      if (!Files.isRegularFile(file)) throw new CannotStart(file + " is missing. Copy the whole exported folder");
      return file;
    }
    Path file = temporary().resolve(path.substring(path.lastIndexOf('/') + 1));
    try (InputStream in = open(path)) {
      Files.copy(in, file);
    }
    return file;
  }

  private void readProperties() throws IOException {
    for (String name : plan.stringPropertyNames()) {
      if (!name.startsWith("property.")) continue;
      String key = name.substring("property.".length());
      if (!isGiven(key)) System.setProperty(key, plan.getProperty(name));
    }
    if (System.getProperty(STORAGE) == null) System.setProperty(STORAGE, temporary().resolve("storage").toString());
    File storage = new File(System.getProperty(STORAGE)).getAbsoluteFile();
    System.setProperty(STORAGE, storage.getPath());
    for (String key : System.getProperties().stringPropertyNames()) properties.put(key, System.getProperty(key));
    String[] present = "onFirstInit".equalsIgnoreCase(properties.get(CLEAN)) ? storage.list() : null;
    for (String name : present == null ? new String[0] : present)
      if (!name.matches(STORED))
        throw new CannotStart("the framework would empty " + storage + ", which holds " + name + ". Give it a folder of its own with -D" + STORAGE + "=FOLDER");
  }

  /** Whether the command line sets it. The JVM sets some properties itself, and the plan wins over those. */
  private static boolean isGiven(String key) {
    if (System.getProperty(key) == null) return false;
    try {
      for (String option : ManagementFactory.getRuntimeMXBean().getInputArguments())
        if (option.equals("-D" + key) || option.startsWith("-D" + key + "=")) return true;
      return false;
    } catch (LinkageError withoutJavaManagement) {
      return true;
    }
  }

  private Path temporary() {
    try {
      if (temporary == null) temporary = Files.createTempDirectory(Paths.get(System.getProperty("java.io.tmpdir")), "osgi-");
      return temporary;
    } catch (IOException e) {
      throw new CannotStart("there is no temporary folder (" + e + "). Name one with -Djava.io.tmpdir=FOLDER");
    }
  }

  private void exit() {
    if (onExit != null) onExit.run();
    if (temporary == null) return;
    try (Stream<Path> files = Files.walk(temporary)) {
      // Windows deletes no file that is open.
      if (loader != null && File.separatorChar == '\\') loader.close();
      files.sorted(Comparator.reverseOrder()).forEach(file -> file.toFile().delete());
    } catch (IOException | RuntimeException e) {
      System.err.println("Cannot remove " + temporary + ": " + e);
    }
  }

  /** A reason that needs no stack trace. */
  public static final class CannotStart extends RuntimeException {
    public CannotStart(String message) {
      super(message);
    }
  }

  /** Holds the framework and -runpath. It defines Application and Startup itself, so that they see the framework. */
  public static final class Loader extends URLClassLoader {
    static {
      registerAsParallelCapable();
    }

    Loader() {
      super(new URL[] {Main.class.getProtectionDomain().getCodeSource().getLocation()}, Main.class.getClassLoader());
    }

    /** Frameworks call this by reflection to attach an extension bundle. */
    @Override
    public void addURL(URL url) {
      super.addURL(url);
    }

    @Override
    protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
      if (!name.startsWith(APPLICATION) && !name.startsWith("nxbnd.launch.")) return super.loadClass(name, resolve);
      synchronized (getClassLoadingLock(name)) {
        Class<?> loaded = findLoadedClass(name);
        return loaded != null ? loaded : findClass(name);
      }
    }
  }
}
