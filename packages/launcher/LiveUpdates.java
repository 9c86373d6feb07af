import java.io.File;
import java.io.FileInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.*;
import java.util.concurrent.CountDownLatch;
import nxbnd.launch.Startup;
import org.osgi.framework.*;
import org.osgi.framework.launch.Framework;
import org.osgi.framework.startlevel.BundleStartLevel;
import org.osgi.framework.wiring.FrameworkWiring;

/**
 * Brings a running framework in line with each new plan. Standard input belongs to the application, so a plan comes as
 * the file `update` in a private folder, and its removal says that it is done. The file `stop` stops the framework.
 */
final class LiveUpdates implements Runnable {
  private static final long LOOK_EVERY_MS = 15;
  /** The classes of a replaced bundle are unloaded only by a full collection, which a roomy heap never needs. */
  private static final int UPDATES_TO_A_COLLECTION = 10;

  private final Framework framework;
  private final Path folder;
  /** Those that the plans have named. Others, which the user or a bundle has installed, are left alone. */
  private final Set<String> planned = new HashSet<>();

  LiveUpdates(Framework framework, Path folder, Collection<File> installed) {
    this.framework = framework;
    this.folder = folder;
    for (File file : installed) planned.add(Launcher.locationOf(file));
  }

  @Override
  public void run() {
    File update = folder.resolve("update").toFile();
    File stop = folder.resolve("stop").toFile();
    try {
      for (int updates = 0; !stop.exists(); Thread.sleep(LOOK_EVERY_MS)) {
        if (!update.exists()) continue;
        try {
          apply(Launcher.readPairs(update.toPath()));
        } catch (IOException | RuntimeException e) {
          e.printStackTrace();
        }
        Files.delete(update.toPath());
        if (++updates % UPDATES_TO_A_COLLECTION == 0) System.gc();
      }
      framework.stop();
    } catch (IOException | InterruptedException | BundleException e) {
      e.printStackTrace();
    }
  }

  /** Each pair is a start level and a JAR, or `changed` and a JAR. */
  private void apply(List<String[]> plan) throws InterruptedException {
    BundleContext context = framework.getBundleContext();
    Map<File, Integer> levels = new LinkedHashMap<>();
    Set<File> changed = new HashSet<>();
    for (String[] pair : plan)
      if (pair[0].equals("changed")) changed.add(new File(pair[1]));
      else levels.put(new File(pair[1]), Integer.valueOf(pair[0]));
    Set<String> gone = new HashSet<>(planned);
    planned.clear();
    for (File file : levels.keySet()) planned.add(Launcher.locationOf(file));
    gone.removeAll(planned);

    Set<Bundle> touched = new HashSet<>();
    for (String location : gone) {
      Bundle bundle = context.getBundle(location);
      if (bundle != null && touched.add(bundle)) attempt("remove " + bundle.getSymbolicName(), () -> { bundle.uninstall(); return null; });
    }
    for (File file : levels.keySet()) {
      Bundle installed = context.getBundle(Launcher.locationOf(file));
      if (installed != null && !changed.contains(file)) continue;
      attempt("install " + file.getName(), () -> touched.addAll(withHosts(installed == null ? install(file) : update(installed, file))));
    }
    // Dependents are stopped, wired to the new classes and started again (OSGi Core 7.5.1).
    CountDownLatch refreshed = new CountDownLatch(1);
    framework.adapt(FrameworkWiring.class).refreshBundles(touched, event -> {
      if (event.getType() == FrameworkEvent.PACKAGES_REFRESHED) refreshed.countDown();
    });
    refreshed.await();

    List<File> byLevel = new ArrayList<>(levels.keySet());
    byLevel.sort(Comparator.comparing(levels::get));
    for (File file : byLevel) {
      Bundle bundle = context.getBundle(Launcher.locationOf(file));
      if (bundle == null || Startup.isFragment(bundle)) continue;
      BundleStartLevel level = bundle.adapt(BundleStartLevel.class);
      if (level.getStartLevel() != levels.get(file)) level.setStartLevel(levels.get(file));
      // One that failed to start gets another try. One that the user has stopped stays so.
      boolean isDue = touched.contains(bundle) || level.isPersistentlyStarted();
      if (isDue && bundle.getState() < Bundle.STARTING)
        attempt("start " + bundle.getSymbolicName(), () -> { bundle.start(Bundle.START_ACTIVATION_POLICY); return null; });
    }
  }

  private Bundle install(File file) throws BundleException {
    return framework.getBundleContext().installBundle(Launcher.locationOf(file));
  }

  /** It is stopped first, or else the update would start it before its dependencies are refreshed. */
  private static Bundle update(Bundle bundle, File file) throws BundleException, IOException {
    if (!Startup.isFragment(bundle)) attempt("stop " + bundle.getSymbolicName(), () -> { bundle.stop(); return null; });
    bundle.update(new FileInputStream(file));
    return bundle;
  }

  /** A new fragment attaches only when its host is resolved again. */
  private List<Bundle> withHosts(Bundle bundle) {
    List<Bundle> bundles = new ArrayList<>(List.of(bundle));
    String host = bundle.getHeaders("").get(Constants.FRAGMENT_HOST);
    if (host != null)
      for (Bundle other : framework.getBundleContext().getBundles())
        if (other.getBundleId() != 0 && host.split(";")[0].trim().equals(other.getSymbolicName())) bundles.add(other);
    return bundles;
  }

  /** What fails is shown, and the application goes on. */
  private static void attempt(String what, java.util.concurrent.Callable<?> work) {
    try {
      work.call();
    } catch (Exception e) {
      System.err.println("Cannot " + what + ": " + e.getMessage());
      if (e.getCause() != null) e.getCause().printStackTrace();
    }
  }
}
