package nxbnd.tester;

import java.nio.file.Paths;
import java.util.*;
import org.junit.platform.engine.*;
import org.junit.platform.engine.discovery.DiscoverySelectors;
import org.junit.platform.engine.support.descriptor.ClassSource;
import org.junit.platform.engine.support.descriptor.MethodSource;
import org.junit.platform.launcher.*;
import org.junit.platform.launcher.core.LauncherDiscoveryRequestBuilder;
import org.junit.platform.launcher.core.LauncherFactory;

/** Runs tests on the JUnit Platform. It must compile on Java 8 and against Platform 1.0. */
public final class PlatformRunner implements TestExecutionListener {
  private final TestEvents events;
  private TestPlan plan;

  private PlatformRunner(TestEvents events) {
    this.events = events;
  }

  /** Outside a framework: the tests in a folder of classes, or this JVM's share of them. */
  public static void main(String[] arguments) throws Exception {
    TestEvents events = new TestEvents(arguments[0]);
    boolean isDone = false;
    try {
      List<? extends DiscoverySelector> roots =
          DiscoverySelectors.selectClasspathRoots(Collections.singleton(Paths.get(events.value("classes"))));
      Launcher launcher = LauncherFactory.create();
      LauncherDiscoveryRequestBuilder request = request(events, roots);
      int forks = Integer.parseInt(events.value("forks"));
      if (forks > 1) request.filters(share(launcher.discover(request.build()), Integer.parseInt(events.value("fork")), forks));
      launcher.execute(request.build(), new PlatformRunner(events));
      isDone = true;
    } catch (Throwable crash) {
      crash.printStackTrace();
    }
    events.exit(isDone, () -> {});
  }

  /** Inside a framework. Returns the classes in which an engine finds a test, wanted or not. */
  public static Set<Class<?>> run(TestEvents events, List<Class<?>> classes, List<Object> services) {
    Launcher launcher = LauncherFactory.create();
    Set<Class<?>> known = new HashSet<>();
    List<DiscoverySelector> selectors = new ArrayList<>();
    for (Class<?> type : classes) selectors.add(DiscoverySelectors.selectClass(type));
    TestPlan all = launcher.discover(LauncherDiscoveryRequestBuilder.request().selectors(selectors).build());
    Set<String> names = new HashSet<>();
    for (TestIdentifier engine : all.getRoots())
      for (TestIdentifier test : all.getDescendants(engine)) names.add(classOf(all, test));
    for (Class<?> type : classes) if (names.contains(type.getName())) known.add(type);
    List<TestExecutionListener> listeners = new ArrayList<>();
    listeners.add(new PlatformRunner(events));
    for (Object service : services) if (service instanceof TestExecutionListener) listeners.add((TestExecutionListener) service);
    launcher.execute(request(events, selectors).build(), listeners.toArray(new TestExecutionListener[0]));
    return known;
  }

  private static LauncherDiscoveryRequestBuilder request(TestEvents events, List<? extends DiscoverySelector> selectors) {
    PostDiscoveryFilter filter = test -> FilterResult.includedIf(isWanted(test, events));
    LauncherDiscoveryRequestBuilder request = LauncherDiscoveryRequestBuilder.request().selectors(selectors).filters(filter);
    String included = System.getProperty("nx-bnd.groups"), excluded = System.getProperty("nx-bnd.excludedGroups");
    if (included != null) request.filters(org.junit.platform.launcher.TagFilter.includeTags(included.split(",")));
    if (excluded != null) request.filters(org.junit.platform.launcher.TagFilter.excludeTags(excluded.split(",")));
    return request;
  }

  private static boolean isWanted(TestDescriptor test, TestEvents events) {
    TestSource source = test.getSource().orElse(null);
    if (source instanceof MethodSource) {
      MethodSource method = (MethodSource) source;
      return events.isWanted(method.getClassName(), method.getMethodName());
    }
    return !(source instanceof ClassSource) || events.isWanted(((ClassSource) source).getClassName(), "");
  }

  /** Deals out whole classes, the largest first. Each JVM leaves out what is another's, so no test can fall between them. */
  private static PostDiscoveryFilter share(TestPlan plan, int fork, int forks) {
    List<TestIdentifier> classes = new ArrayList<>();
    for (TestIdentifier engine : plan.getRoots()) classes.addAll(plan.getChildren(engine));
    classes.sort(Comparator.comparing((TestIdentifier it) -> -plan.getDescendants(it).size()).thenComparing(TestIdentifier::getUniqueId));
    Set<String> others = new HashSet<>();
    for (int i = 0; i < classes.size(); i++) if (i % forks != fork) others.add(classes.get(i).getUniqueId());
    return test -> {
      for (TestDescriptor it = test; it != null; it = it.getParent().orElse(null))
        if (others.contains(it.getUniqueId().toString())) return FilterResult.excluded("another JVM runs it");
      return FilterResult.included("this JVM runs it");
    };
  }

  @Override
  public void testPlanExecutionStarted(TestPlan plan) {
    this.plan = plan;
  }

  @Override
  public void executionStarted(TestIdentifier test) {
    if (test.isTest()) events.started(test.getUniqueId(), classOf(plan, test), test.getLegacyReportingName());
  }

  @Override
  public void executionSkipped(TestIdentifier test, String reason) {
    if (test.isTest() || plan.getDescendants(test).isEmpty()) skip(test, reason);
    for (TestIdentifier inner : plan.getDescendants(test)) if (inner.isTest()) skip(inner, reason);
  }

  @Override
  public void executionFinished(TestIdentifier test, TestExecutionResult result) {
    Throwable cause = result.getThrowable().orElse(null);
    switch (result.getStatus()) {
      case SUCCESSFUL:
        if (test.isTest()) events.passed(test.getUniqueId(), classOf(plan, test), test.getLegacyReportingName());
        break;
      case ABORTED:
        skip(test, cause == null ? "" : cause.getMessage());
        break;
      default:
        events.failed(test.getUniqueId(), classOf(plan, test), test.getLegacyReportingName(), cause);
    }
  }

  private void skip(TestIdentifier test, String reason) {
    events.skipped(test.getUniqueId(), classOf(plan, test), test.getLegacyReportingName(), reason);
  }

  private static String classOf(TestPlan plan, TestIdentifier test) {
    TestSource source = test.getSource().orElse(null);
    if (source instanceof ClassSource) return ((ClassSource) source).getClassName();
    if (source instanceof MethodSource) return ((MethodSource) source).getClassName();
    Optional<TestIdentifier> parent = plan.getParent(test);
    return parent.isPresent() ? classOf(plan, parent.get()) : test.getDisplayName();
  }
}
