import java.io.File;
import java.nio.file.Files;
import java.nio.file.Paths;
import java.util.*;
import java.util.concurrent.CountDownLatch;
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
  private static final AtomicBoolean failed = new AtomicBoolean();

  public static void main(String[] arguments) throws Exception {
    // The plan is pairs of texts, each ended by a zero byte. It may hold passwords, so it goes at once.
    String[] plan = new String(Files.readAllBytes(Paths.get(arguments[0])), "UTF-8").split("\0", -1);
    Files.delete(Paths.get(arguments[0]));
    Map<String, String> properties = new HashMap<>();
    Map<File, Integer> levels = new LinkedHashMap<>();
    for (int i = 0; i + 1 < plan.length; i += 2) {
      if (plan[i].startsWith("=")) properties.put(plan[i].substring(1), plan[i + 1]);
      else levels.put(new File(plan[i + 1]), Integer.valueOf(plan[i]));
    }
    System.getProperties().putAll(properties);

    Iterator<FrameworkFactory> factories = ServiceLoader.load(FrameworkFactory.class).iterator();
    if (!factories.hasNext()) quit("the JAR of -runfw is not an OSGi framework");
    Framework framework = factories.next().newFramework(properties);
    Runtime.getRuntime().addShutdownHook(new Thread(() -> stop(framework)));
    ProcessHandle.current().parent().ifPresent(parent -> parent.onExit().thenRun(() -> System.exit(0)));
    try {
      framework.init();
      start(framework, install(framework, levels), Arrays.copyOfRange(arguments, 1, arguments.length));
    } catch (BundleException e) {
      e.printStackTrace();
      quit(e.getMessage());
    }
    while (framework.waitForStop(0).getType() == FrameworkEvent.STOPPED_UPDATE) {}
    System.exit(0);
  }

  /** With -runkeep, the storage may hold bundles of an earlier run: they are updated or removed. */
  private static List<Bundle> install(Framework framework, Map<File, Integer> levels) throws BundleException {
    BundleContext context = framework.getBundleContext();
    Map<String, File> files = new LinkedHashMap<>();
    for (File file : levels.keySet()) files.put(file.toURI().toString(), file);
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
      boolean isFragment = (bundle.adapt(BundleRevision.class).getTypes() & BundleRevision.TYPE_FRAGMENT) != 0;
      if (!isFragment) bundle.start(Bundle.START_ACTIVATION_POLICY);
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
