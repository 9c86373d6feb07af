package nxbnd.launch;

import java.util.*;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import org.osgi.framework.*;
import org.osgi.framework.launch.Framework;
import org.osgi.framework.wiring.BundleRevision;
import org.osgi.framework.wiring.FrameworkWiring;

/** How an application starts, under `run` and when it is exported. It must compile on Java 8. */
public final class Startup {
  public static final String MAIN_THREAD =
      "(&(main.thread=true)(|(objectClass=java.lang.Runnable)(objectClass=java.util.concurrent.Callable)))";

  private Startup() {}

  public static boolean isFragment(Bundle bundle) {
    return (bundle.adapt(BundleRevision.class).getTypes() & BundleRevision.TYPE_FRAGMENT) != 0;
  }

  /** Starts the framework and these bundles of it. Returns why they have not all started, or null. */
  public static String start(Framework framework, List<Bundle> bundles, String[] arguments)
      throws BundleException, InterruptedException {
    BundleContext context = framework.getBundleContext();
    CountDownLatch started = new CountDownLatch(1);
    AtomicBoolean hasFailed = new AtomicBoolean();
    context.addFrameworkListener(event -> {
      if (event.getType() == FrameworkEvent.STARTED) started.countDown();
      if (event.getType() != FrameworkEvent.ERROR) return;
      System.err.println("Error in " + event.getBundle().getSymbolicName() + ":");
      if (event.getThrowable() != null) event.getThrowable().printStackTrace();
      if (started.getCount() > 0) hasFailed.set(true);
    });
    Hashtable<String, Object> properties = new Hashtable<>();
    properties.put("launcher.arguments", arguments);
    ServiceRegistration<?> launcher = context.registerService(Object.class, new Object(), properties);
    framework.adapt(FrameworkWiring.class).resolveBundles(bundles);
    for (Bundle bundle : bundles) {
      if (!isFragment(bundle)) bundle.start(Bundle.START_ACTIVATION_POLICY);
      else if (bundle.getState() == Bundle.INSTALLED) return "the fragment " + bundle.getSymbolicName() + " attaches to no host";
    }
    framework.start();
    // A bundle may have stopped the framework already, and then the event never comes.
    while (framework.getState() == Bundle.ACTIVE && !started.await(50, TimeUnit.MILLISECONDS)) {}
    if (hasFailed.get()) return "not every bundle has started";
    properties.put("launcher.ready", "true");
    try {
      launcher.setProperties(properties);
    } catch (IllegalStateException alreadyStopped) {
      // There is no one left to tell.
    }
    return null;
  }

  /** The `main.thread` service with the highest ranking, and its reference. Null if there is none, or it is `except`. */
  public static Map.Entry<ServiceReference<?>, Object> mainService(Framework framework, ServiceReference<?> except)
      throws InvalidSyntaxException {
    try {
      BundleContext context = framework.getBundleContext();
      ServiceReference<?>[] found = context == null ? null : context.getAllServiceReferences(null, MAIN_THREAD);
      ServiceReference<?> reference = found == null ? null : Collections.max(Arrays.asList(found));
      Object service = reference == null || reference.equals(except) ? null : context.getService(reference);
      return service == null ? null : new AbstractMap.SimpleEntry<>(reference, service);
    } catch (IllegalStateException | NullPointerException alreadyStopped) {
      // Equinox throws the second while it stops.
      return null;
    }
  }

  /** Runs such a service, and gives the exit status. */
  public static int run(Object service) {
    try {
      Object result = null;
      if (service instanceof Callable) result = ((Callable<?>) service).call();
      else ((Runnable) service).run();
      return result instanceof Number ? ((Number) result).intValue() : 0;
    } catch (Throwable e) {
      e.printStackTrace();
      return 1;
    }
  }
}
