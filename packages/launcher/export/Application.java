package nxbnd.export;

import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.*;
import java.util.*;
import java.util.concurrent.*;
import nxbnd.launch.Startup;
import org.osgi.framework.*;
import org.osgi.framework.launch.Framework;
import org.osgi.framework.launch.FrameworkFactory;
import org.osgi.framework.startlevel.BundleStartLevel;
import org.osgi.framework.wiring.FrameworkWiring;

/** Runs an exported application in its framework (OSGi Core 4.2), and gives the exit status. */
public final class Application implements Callable<Integer> {
  private static final long STOP_TIMEOUT_MS = 20_000;
  private static final String LOCATION = "nx-bnd:";

  private final Main main;
  /** Released when a main.thread service comes, and when the framework has stopped. */
  private final Semaphore changes = new Semaphore(0);
  private Framework framework;
  private volatile FrameworkEvent stopped;

  public Application(Main main) {
    this.main = main;
  }

  @Override
  public Integer call() throws Exception {
    Iterator<FrameworkFactory> factories = ServiceLoader.load(FrameworkFactory.class, getClass().getClassLoader()).iterator();
    if (!factories.hasNext()) throw new Main.CannotStart("the JAR of -runfw is not an OSGi framework");
    framework = factories.next().newFramework(main.properties);
    main.onExit = this::stop;
    try {
      framework.init();
      List<Bundle> bundles = install();
      framework.getBundleContext().addServiceListener((AllServiceListener) event -> changes.release(), Startup.MAIN_THREAD);
      String fault = Startup.start(framework, bundles, main.arguments);
      if (fault != null) throw new Main.CannotStart(fault);
    } catch (BundleException e) {
      if (e.getCause() != null) e.getCause().printStackTrace();
      throw new Main.CannotStart(e.getMessage());
    }
    Thread waiter = new Thread(this::awaitStop, "nx-bnd waiter");
    waiter.setDaemon(true);
    waiter.start();
    for (; stopped == null; changes.acquire()) {
      Map.Entry<ServiceReference<?>, Object> service = Startup.mainService(framework, null);
      if (service != null) return Startup.run(service.getValue());
    }
    return stopped.getType() == FrameworkEvent.ERROR ? 1 : 0;
  }

  /** With -runkeep, the storage may hold an earlier export's bundles. An update keeps a bundle's data. */
  private List<Bundle> install() throws Exception {
    BundleContext context = framework.getBundleContext();
    Path record = Paths.get(main.properties.get(Constants.FRAMEWORK_STORAGE), "nx-bnd.digests");
    Properties digests = new Properties();
    if (Files.exists(record))
      try (InputStream in = Files.newInputStream(record)) {
        digests.load(in);
      }
    List<String> paths = main.list("bundle"), names = main.list("name"), levels = main.list("level");
    List<Bundle> bundles = new ArrayList<>(), changed = new ArrayList<>();
    for (Bundle bundle : context.getBundles())
      if (bundle.getLocation().startsWith(LOCATION) && !names.contains(bundle.getLocation().substring(LOCATION.length()))) {
        bundle.uninstall();
        changed.add(bundle);
      }
    for (int i = 0; i < paths.size(); i++) {
      String location = LOCATION + names.get(i), digest = main.plan.getProperty("sha256." + paths.get(i));
      Bundle bundle = context.getBundle(location);
      if (!digest.equals(digests.put(location, digest)) || bundle == null)
        try (InputStream in = main.open(paths.get(i))) {
          if (bundle == null) bundle = context.installBundle(location, in);
          else {
            bundle.update(in);
            changed.add(bundle);
          }
        }
      bundle.adapt(BundleStartLevel.class).setStartLevel(Integer.parseInt(levels.get(i)));
      bundles.add(bundle);
    }
    if (!changed.isEmpty()) {
      CountDownLatch refreshed = new CountDownLatch(1);
      framework.adapt(FrameworkWiring.class).refreshBundles(changed, event -> refreshed.countDown());
      refreshed.await();
    }
    Files.createDirectories(record.getParent());
    try (OutputStream out = Files.newOutputStream(record)) {
      digests.store(out, null);
    }
    return bundles;
  }

  private void awaitStop() {
    try {
      FrameworkEvent event;
      do event = framework.waitForStop(0);
      while (event.getType() == FrameworkEvent.STOPPED_UPDATE);
      stopped = event;
      changes.release();
    } catch (InterruptedException e) {
      e.printStackTrace();
    }
  }

  /** In a thread of its own, since `stop` waits for a lock that a bundle which called System.exit may hold for ever. */
  private void stop() {
    FutureTask<Object> stopping = new FutureTask<>(() -> {
      framework.stop();
      return framework.waitForStop(0);
    });
    new Thread(stopping, "nx-bnd stop").start();
    try {
      stopping.get(STOP_TIMEOUT_MS, TimeUnit.MILLISECONDS);
    } catch (TimeoutException e) {
      System.err.println("The framework has not stopped within " + STOP_TIMEOUT_MS / 1000 + " seconds");
    } catch (ExecutionException | InterruptedException e) {
      e.printStackTrace();
    }
  }
}
