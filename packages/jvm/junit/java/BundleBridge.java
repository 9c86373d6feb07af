package nxbnd.tester;

import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.util.*;
import org.osgi.framework.Bundle;
import org.osgi.framework.wiring.*;

/**
 * Lets the runners, which are no bundles, see the very JUnit that a test bundle is wired to. What the framework lacks
 * of JUnit comes from this loader's own JARs. So no bundle is added to the run, and none is wired otherwise for its sake.
 */
final class BundleBridge extends URLClassLoader {
  private static final String JUNIT = "(org\\.junit|junit|org\\.opentest4j|org\\.hamcrest|org\\.apiguardian)(\\..*)?";
  private static final String SERVICES = "META-INF/services/org.junit.";
  /** A framework may hold two versions of JUnit. A bundle that sees another class of one of these names is left out. */
  private static final String[] MARKERS = {"org.junit.platform.commons.JUnitException", "org.junit.runner.Runner"};

  private final Bundle tests;
  private final List<Bundle> junit = new ArrayList<>();

  BundleBridge(Bundle tests, URL[] jars) {
    super(jars, BundleBridge.class.getClassLoader());
    this.tests = tests;
    Set<Bundle> nearestFirst = reachedFrom(tests);
    nearestFirst.addAll(Arrays.asList(FrameworkTester.allBundles()));
    for (Bundle bundle : nearestFirst) if (bundle == tests || holdsJUnit(bundle)) junit.add(bundle);
    for (String marker : MARKERS) {
      Class<?> ours = from(junit, marker);
      junit.removeIf(bundle -> {
        Class<?> theirs = from(Collections.singleton(bundle), marker);
        return theirs != null && theirs != ours;
      });
    }
  }

  private static Set<Bundle> reachedFrom(Bundle start) {
    List<Bundle> queue = new ArrayList<>(Collections.singleton(start));
    Set<Bundle> reached = new LinkedHashSet<>(queue);
    for (int i = 0; i < queue.size(); i++) {
      BundleWiring wiring = queue.get(i).adapt(BundleWiring.class);
      if (wiring == null) continue;
      for (BundleWire wire : wiring.getRequiredWires(null))
        if (reached.add(wire.getProviderWiring().getBundle())) queue.add(wire.getProviderWiring().getBundle());
    }
    return reached;
  }

  private static boolean holdsJUnit(Bundle bundle) {
    BundleWiring wiring = bundle.adapt(BundleWiring.class);
    if (wiring == null || FrameworkTester.isFragment(bundle)) return false;
    // bnd's tester has an engine that works only for that tester.
    if (String.valueOf(bundle.getSymbolicName()).startsWith("biz.aQute.tester")) return false;
    for (BundleCapability export : wiring.getCapabilities(BundleRevision.PACKAGE_NAMESPACE))
      if (String.valueOf(export.getAttributes().get(BundleRevision.PACKAGE_NAMESPACE)).matches(JUNIT)) return true;
    return bundle.getEntry(SERVICES + "platform.engine.TestEngine") != null;
  }

  private static Class<?> from(Collection<Bundle> bundles, String name) {
    for (Bundle bundle : bundles)
      try {
        return bundle.loadClass(name);
      } catch (ClassNotFoundException absent) {
        // The next may have it.
      }
    return null;
  }

  boolean has(String name) {
    try {
      loadClass(name);
      return true;
    } catch (ClassNotFoundException | LinkageError absent) {
      return false;
    }
  }

  @Override
  protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
    if (name.startsWith("java.")) return super.loadClass(name, resolve);
    boolean isOurs = name.startsWith("nxbnd.tester.");
    Class<?> found = isOurs ? null : from(junit, name);
    if (found != null) return found;
    // The runners lie on the class path too, where they cannot see JUnit.
    if (isOurs ? name.contains("Runner") : name.matches(JUNIT))
      synchronized (this) {
        Class<?> loaded = findLoadedClass(name);
        if (loaded != null) return loaded;
        if (findResource(name.replace('.', '/') + ".class") != null) return findClass(name);
      }
    return super.loadClass(name, resolve);
  }

  @Override
  public URL getResource(String name) {
    URL own = tests.getResource(name);
    return own != null ? own : super.getResource(name);
  }

  @Override
  public Enumeration<URL> getResources(String name) throws IOException {
    List<URL> found = new ArrayList<>();
    Enumeration<URL> own = tests.getResources(name);
    if (own != null) found.addAll(Collections.list(own));
    if (name.startsWith(SERVICES))
      for (Bundle bundle : junit) if (bundle != tests && bundle.getEntry(name) != null) found.add(bundle.getEntry(name));
    found.addAll(Collections.list(super.getResources(name)));
    return Collections.enumeration(found);
  }
}
