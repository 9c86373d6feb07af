import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.Paths;
import java.util.*;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import org.osgi.framework.*;
import org.osgi.framework.launch.Framework;
import org.osgi.framework.launch.FrameworkFactory;
import org.osgi.framework.startlevel.BundleStartLevel;
import org.osgi.framework.wiring.BundleRevision;
import org.osgi.framework.wiring.FrameworkWiring;

/** Starts bundles in the framework on the class path (OSGi Core 4.2). The arguments are the plan, then the program's. */
public class Launcher {
  private static final long STOP_TIMEOUT_MS = 20_000;
  private static final long MAIN_THREAD_LOOK_MS = 100;
  private static final String MAIN_THREAD =
      "(&(main.thread=true)(|(objectClass=java.lang.Runnable)(objectClass=java.util.concurrent.Callable)))";
  private static final Map<Integer, String> TRACED =
      Map.of(
          BundleEvent.INSTALLED, "installed", BundleEvent.STARTED, "started", BundleEvent.STOPPED, "stopped",
          BundleEvent.UPDATED, "updated", BundleEvent.UNINSTALLED, "removed");
  private static final AtomicBoolean failed = new AtomicBoolean();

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
      start(framework, install(framework, levels), Arrays.copyOfRange(arguments, 1, arguments.length));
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

  static boolean isFragment(Bundle bundle) {
    return (bundle.adapt(BundleRevision.class).getTypes() & BundleRevision.TYPE_FRAGMENT) != 0;
  }

  private static void trace(BundleEvent event) {
    String what = TRACED.get(event.getType());
    if (what != null) System.err.println("# " + what + " " + event.getBundle().getSymbolicName() + " " + event.getBundle().getVersion());
  }

  /** A `main.thread` service runs on this thread, and its end is the application's, unless more updates may come. */
  private static int runUntilStopped(Framework framework, boolean isLive) throws Exception {
    ServiceReference<?> last = null;
    while (true) {
      ServiceReference<?> reference = null;
      Object service = null;
      try {
        BundleContext context = framework.getBundleContext();
        ServiceReference<?>[] found = context == null ? null : context.getAllServiceReferences(null, MAIN_THREAD);
        if (found != null) reference = Collections.max(Arrays.asList(found));
        if (reference != null && !reference.equals(last)) service = context.getService(reference);
      } catch (IllegalStateException | NullPointerException alreadyStopped) {
        // Equinox throws the second while it stops. The wait below ends at once.
      }
      if (service != null) {
        last = reference;
        Object result = service instanceof Callable ? ((Callable<?>) service).call() : Executors.callable((Runnable) service).call();
        if (!isLive) return result instanceof Number ? ((Number) result).intValue() : 0;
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

  private static void start(Framework framework, List<Bundle> bundles, String[] arguments) throws BundleException, InterruptedException {
    BundleContext context = framework.getBundleContext();
    CountDownLatch started = new CountDownLatch(1);
    context.addFrameworkListener(event -> {
      if (event.getType() == FrameworkEvent.STARTED) started.countDown();
      if (event.getType() != FrameworkEvent.ERROR) return;
      System.err.println("Error in " + event.getBundle().getSymbolicName() + ":");
      if (event.getThrowable() != null) event.getThrowable().printStackTrace();
      if (started.getCount() > 0) failed.set(true);
    });
    context.registerService(Object.class, new Object(), new Hashtable<>(Map.of("launcher.arguments", arguments)));
    framework.adapt(FrameworkWiring.class).resolveBundles(bundles);
    for (Bundle bundle : bundles) {
      if (!isFragment(bundle)) bundle.start(Bundle.START_ACTIVATION_POLICY);
      else if (bundle.getState() == Bundle.INSTALLED) quit("the fragment " + bundle.getSymbolicName() + " attaches to no host");
    }
    framework.start();
    // A bundle may have stopped the framework already, and then the event never comes.
    while (framework.getState() == Bundle.ACTIVE && !started.await(50, TimeUnit.MILLISECONDS)) {}
    if (failed.get()) quit("not every bundle has started");
    if (framework.getState() == Bundle.ACTIVE)
      System.err.println("Started " + bundles.size() + (bundles.size() == 1 ? " bundle in " : " bundles in ") + framework.getSymbolicName() + " " + framework.getVersion());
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
