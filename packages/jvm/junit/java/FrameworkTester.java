package nxbnd.tester;

import java.io.File;
import java.lang.annotation.Annotation;
import java.lang.reflect.*;
import java.net.URL;
import java.util.*;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.osgi.framework.*;
import org.osgi.framework.launch.Framework;
import org.osgi.framework.launch.FrameworkFactory;
import org.osgi.framework.startlevel.BundleStartLevel;
import org.osgi.framework.wiring.*;

/** Starts the framework on the class path, and runs test classes of its bundles. See run-in-framework.ts. For Java 8. */
public final class FrameworkTester {
  private static final long STOP_TIMEOUT_MS = 20_000;
  private static Framework framework;

  private final TestEvents events;
  private final Map<String, Bundle> installed = new LinkedHashMap<>();
  private volatile boolean isBroken;

  private FrameworkTester(TestEvents events) {
    this.events = events;
  }

  public static void main(String[] arguments) throws Exception {
    TestEvents events = new TestEvents(arguments[0]);
    boolean isDone = false;
    try {
      FrameworkTester tester = new FrameworkTester(events);
      if (tester.start()) tester.runAll();
      isDone = true;
    } catch (Throwable crash) {
      (crash instanceof InvocationTargetException ? crash.getCause() : crash).printStackTrace();
    }
    events.exit(isDone, FrameworkTester::stop);
  }

  static Bundle[] allBundles() {
    return framework.getBundleContext().getBundles();
  }

  static boolean isFragment(Bundle bundle) {
    return (bundle.adapt(BundleRevision.class).getTypes() & BundleRevision.TYPE_FRAGMENT) != 0;
  }

  /** Whether every bundle is as it should be. */
  private boolean start() throws Exception {
    Map<String, String> properties = new HashMap<>();
    List<String> values = events.values("value");
    for (String key : events.values("property")) properties.put(key, values.get(properties.size()));
    System.getProperties().putAll(properties);
    framework = ServiceLoader.load(FrameworkFactory.class).iterator().next().newFramework(properties);
    framework.init();
    BundleContext context = framework.getBundleContext();
    Map<Bundle, String> starts = install(context);
    if (isBroken) return false;

    Hashtable<String, Object> launcher = new Hashtable<>();
    launcher.put("launcher.arguments", events.values("argument").toArray(new String[0]));
    context.registerService(Object.class, new Object(), launcher);
    framework.adapt(FrameworkWiring.class).resolveBundles(starts.keySet());
    Set<String> needed = new HashSet<>(events.values("needed"));
    for (Map.Entry<String, Bundle> entry : installed.entrySet())
      if (entry.getValue().getState() == Bundle.INSTALLED && needed.contains(entry.getKey()))
        broken("unresolved", entry.getKey(), whyUnresolved(entry.getValue()));
    if (isBroken) return false;

    CountDownLatch started = new CountDownLatch(1);
    context.addFrameworkListener(event -> {
      if (event.getType() == FrameworkEvent.STARTED) started.countDown();
      if (event.getType() != FrameworkEvent.ERROR || event.getBundle().getState() == Bundle.INSTALLED) return;
      if (started.getCount() > 0) broken("unstarted", fileOf(event.getBundle()), event.getThrowable());
      else if (event.getThrowable() != null) event.getThrowable().printStackTrace();
    });
    for (Map.Entry<Bundle, String> entry : starts.entrySet()) {
      Bundle bundle = entry.getKey();
      if (entry.getValue().equals("never") || isFragment(bundle) || bundle.getState() == Bundle.INSTALLED) continue;
      bundle.start(entry.getValue().equals("eager") ? 0 : Bundle.START_ACTIVATION_POLICY);
    }
    framework.start();
    // A bundle may have stopped the framework already, and then the event never comes.
    while (framework.getState() == Bundle.ACTIVE && !started.await(50, TimeUnit.MILLISECONDS)) {}
    if (!isBroken && framework.getState() != Bundle.ACTIVE) throw new IllegalStateException("a bundle has stopped the framework");
    return !isBroken;
  }

  /** Each bundle, with how it is to be started. */
  private Map<Bundle, String> install(BundleContext context) {
    Map<Bundle, String> starts = new LinkedHashMap<>();
    Iterator<String> levels = events.values("level").iterator();
    Iterator<String> modes = events.values("start").iterator();
    for (String file : events.values("bundle")) {
      int level = Integer.parseInt(levels.next());
      String mode = modes.next();
      try {
        // A folder can be installed only by reference, whose URL the frameworks do not decode.
        Bundle bundle = context.installBundle(new File(file).isDirectory() ? "reference:file:" + file : new File(file).toURI().toString());
        if (bundle.getBundleId() != 0) bundle.adapt(BundleStartLevel.class).setStartLevel(level);
        installed.put(file, bundle);
        starts.put(bundle, mode);
      } catch (BundleException refused) {
        broken("unstarted", file, refused);
      }
    }
    return starts;
  }

  private String fileOf(Bundle bundle) {
    for (Map.Entry<String, Bundle> entry : installed.entrySet()) if (entry.getValue() == bundle) return entry.getKey();
    return bundle.getSymbolicName();
  }

  private void broken(String status, String file, Throwable cause) {
    isBroken = true;
    events.note(status, file, cause);
  }

  /** A framework says why only to one who tries to start the bundle. */
  private static Throwable whyUnresolved(Bundle bundle) {
    if (isFragment(bundle)) return new BundleException("the fragment attaches to no host");
    try {
      framework.adapt(FrameworkWiring.class).resolveBundles(Collections.singleton(bundle));
      bundle.adapt(BundleStartLevel.class).setStartLevel(1);
      if (framework.getState() != Bundle.ACTIVE) framework.start();
      bundle.start(Bundle.START_TRANSIENT);
      return null;
    } catch (BundleException cause) {
      return cause;
    }
  }

  private void runAll() throws Exception {
    Map<Bundle, List<Class<?>>> byBundle = new LinkedHashMap<>();
    Iterator<String> files = events.values("in").iterator();
    for (String name : events.values("class")) {
      Bundle bundle = hostOf(installed.get(files.next()));
      try {
        Class<?> type = bundle.loadClass(name);
        // One signature that cannot be linked would stop the discovery of all classes.
        type.getDeclaredMethods();
        if (!Modifier.isAbstract(type.getModifiers())) byBundle.computeIfAbsent(bundle, it -> new ArrayList<>()).add(type);
      } catch (ClassNotFoundException | LinkageError cause) {
        events.failed(name, name, name, cause);
      }
    }
    List<URL> jars = new ArrayList<>();
    for (String file : events.values("tool")) jars.add(new File(file).toURI().toURL());
    for (Map.Entry<Bundle, List<Class<?>>> entry : byBundle.entrySet())
      run(new BundleBridge(entry.getKey(), jars.toArray(new URL[0])), entry.getValue());
  }

  private static Bundle hostOf(Bundle bundle) {
    if (!isFragment(bundle)) return bundle;
    return bundle.adapt(BundleWiring.class).getRequiredWires(BundleRevision.HOST_NAMESPACE).get(0).getProviderWiring().getBundle();
  }

  private void run(BundleBridge bridge, List<Class<?>> classes) throws Exception {
    Thread.currentThread().setContextClassLoader(bridge);
    List<Class<?>> left = new ArrayList<>(classes);
    if (!bridge.has("org.junit.vintage.engine.VintageTestEngine")) {
      if (bridge.has("junit.framework.TestCase")) left.removeAll(runWith(bridge, "JUnit3Runner", left));
      if (bridge.has("org.junit.runner.Runner")) left.removeAll(runWith(bridge, "JUnit4Runner", left));
    }
    // A class may have tests of both JUnit 4 and Jupiter.
    if (bridge.has("org.junit.platform.launcher.Launcher")) left.removeAll(runWith(bridge, "PlatformRunner", classes));
    for (Class<?> type : left) events.note(looksLikeTest(type) ? "unrecognised" : "empty", type.getName(), null);
  }

  private Collection<?> runWith(BundleBridge bridge, String runner, List<Class<?>> classes) throws Exception {
    if (!events.values("runner").contains(runner)) return Collections.emptySet();
    BundleContext context = framework.getBundleContext();
    List<Object> listeners = new ArrayList<>();
    ServiceReference<?>[] references = context.getAllServiceReferences("org.junit.platform.launcher.TestExecutionListener", null);
    if (references != null) for (ServiceReference<?> reference : references) listeners.add(context.getService(reference));
    Method run = bridge.loadClass("nxbnd.tester." + runner).getMethod("run", TestEvents.class, List.class, List.class);
    return (Collection<?>) run.invoke(null, events, classes, listeners);
  }

  private static boolean looksLikeTest(Class<?> type) {
    for (Class<?> it = type; it != null; it = it.getSuperclass()) {
      if (it.getName().equals("junit.framework.TestCase")) return true;
      for (Method method : it.getDeclaredMethods())
        for (Annotation annotation : method.getAnnotations())
          if (annotation.annotationType().getSimpleName().matches(".*Test|TestFactory|TestTemplate")) return true;
    }
    return false;
  }

  private static void stop() {
    try {
      if (framework == null) return;
      framework.stop();
      framework.waitForStop(STOP_TIMEOUT_MS);
    } catch (BundleException | InterruptedException failure) {
      failure.printStackTrace();
    }
  }
}
