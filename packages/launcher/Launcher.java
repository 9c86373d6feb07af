import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.Paths;
import java.util.*;
import nxbnd.launch.Startup;
import org.osgi.framework.*;
import org.osgi.framework.launch.Framework;
import org.osgi.framework.launch.FrameworkFactory;
import org.osgi.framework.startlevel.BundleStartLevel;

/** Starts bundles in the framework on the class path (OSGi Core 4.2). The arguments are the plan, then the program's. */
public class Launcher {
  private static final long STOP_TIMEOUT_MS = 20_000;
  private static final long MAIN_THREAD_LOOK_MS = 100;
  private static final Map<Integer, String> TRACED =
      Map.of(
          BundleEvent.INSTALLED, "installed", BundleEvent.STARTED, "started", BundleEvent.STOPPED, "stopped",
          BundleEvent.UPDATED, "updated", BundleEvent.UNINSTALLED, "removed");

  public static void main(String[] arguments) throws Exception {
    Path planFile = Paths.get(arguments[0]);
    Map<String, String> properties = new HashMap<>();
    Map<File, Integer> levels = new LinkedHashMap<>();
    Set<String> flags = new HashSet<>();
    for (String[] pair : readPairs(planFile)) {
      if (pair[0].startsWith("=")) properties.put(pair[0].substring(1), pair[1]);
      else if (pair[0].equals("flag")) flags.add(pair[1]);
      else levels.put(new File(pair[1]), Integer.valueOf(pair[0]));
    }
    // It may hold passwords, so it goes at once.
    Files.delete(planFile);
    System.getProperties().putAll(properties);

    Iterator<FrameworkFactory> factories = ServiceLoader.load(FrameworkFactory.class).iterator();
    if (!factories.hasNext()) quit("the JAR of -runfw is not an OSGi framework");
    Framework framework = factories.next().newFramework(properties);
    Runtime.getRuntime().addShutdownHook(new Thread(() -> stop(framework)));
    ProcessHandle.current().parent().ifPresent(parent -> parent.onExit().thenRun(() -> System.exit(0)));
    try {
      framework.init();
      if (flags.contains("trace")) framework.getBundleContext().addBundleListener((SynchronousBundleListener) Launcher::trace);
      String fault = Startup.start(framework, install(framework, levels), Arrays.copyOfRange(arguments, 1, arguments.length));
      if (fault != null) quit(fault);
      if (framework.getState() == Bundle.ACTIVE)
        System.err.println("Started " + levels.size() + (levels.size() == 1 ? " bundle in " : " bundles in ") + framework.getSymbolicName() + " " + framework.getVersion());
    } catch (BundleException e) {
      e.printStackTrace();
      quit(e.getMessage());
    }
    if (flags.contains("live")) {
      Thread updates = new Thread(new LiveUpdates(framework, planFile.getParent(), levels.keySet()), "nx-bnd updates");
      updates.setDaemon(true);
      updates.start();
    }
    System.exit(runUntilStopped(framework, flags.contains("live")));
  }

  /** A plan is pairs of texts, each ended by a zero byte. */
  static List<String[]> readPairs(Path file) throws IOException {
    String[] texts = new String(Files.readAllBytes(file), "UTF-8").split("\0", -1);
    List<String[]> pairs = new ArrayList<>();
    for (int i = 0; i + 1 < texts.length; i += 2) pairs.add(new String[] {texts[i], texts[i + 1]});
    return pairs;
  }

  static String locationOf(File file) {
    return file.toURI().toString();
  }

  private static void trace(BundleEvent event) {
    String what = TRACED.get(event.getType());
    if (what != null) System.err.println("# " + what + " " + event.getBundle().getSymbolicName() + " " + event.getBundle().getVersion());
  }

  /** A `main.thread` service runs on this thread, and its end is the application's, unless more updates may come. */
  private static int runUntilStopped(Framework framework, boolean isLive) throws Exception {
    ServiceReference<?> last = null;
    while (true) {
      Map.Entry<ServiceReference<?>, Object> service = Startup.mainService(framework, last);
      if (service != null) {
        last = service.getKey();
        int status = Startup.run(service.getValue());
        if (!isLive) return status;
      }
      int event = framework.waitForStop(MAIN_THREAD_LOOK_MS).getType();
      if (event != FrameworkEvent.WAIT_TIMEDOUT && event != FrameworkEvent.STOPPED_UPDATE) return 0;
    }
  }

  /** With -runkeep, the storage may hold bundles of an earlier run: they are updated or removed. */
  private static List<Bundle> install(Framework framework, Map<File, Integer> levels) throws BundleException {
    BundleContext context = framework.getBundleContext();
    Map<String, File> files = new LinkedHashMap<>();
    for (File file : levels.keySet()) files.put(locationOf(file), file);
    for (Bundle bundle : context.getBundles()) {
      File file = files.get(bundle.getLocation());
      if (file == null && bundle.getBundleId() != 0) bundle.uninstall();
      else if (file != null && file.lastModified() > bundle.getLastModified()) bundle.update();
    }
    List<Bundle> bundles = new ArrayList<>();
    for (Map.Entry<String, File> entry : files.entrySet()) {
      Bundle bundle = context.installBundle(entry.getKey());
      bundle.adapt(BundleStartLevel.class).setStartLevel(levels.get(entry.getValue()));
      bundles.add(bundle);
    }
    return bundles;
  }

  private static void stop(Framework framework) {
    try {
      framework.stop();
      if (framework.waitForStop(STOP_TIMEOUT_MS).getType() == FrameworkEvent.WAIT_TIMEDOUT)
        System.err.println("The framework has not stopped within " + STOP_TIMEOUT_MS / 1000 + " seconds");
    } catch (BundleException | InterruptedException e) {
      e.printStackTrace();
    }
  }

  private static void quit(String cause) {
    System.err.println("Cannot run: " + cause);
    System.exit(1);
  }
}
