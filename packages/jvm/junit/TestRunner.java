import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.PrintStream;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Paths;
import java.util.Collections;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import org.junit.platform.engine.FilterResult;
import org.junit.platform.engine.TestDescriptor;
import org.junit.platform.engine.TestExecutionResult;
import org.junit.platform.engine.TestSource;
import org.junit.platform.engine.discovery.DiscoverySelectors;
import org.junit.platform.engine.support.descriptor.ClassSource;
import org.junit.platform.engine.support.descriptor.MethodSource;
import org.junit.platform.launcher.PostDiscoveryFilter;
import org.junit.platform.launcher.TestExecutionListener;
import org.junit.platform.launcher.TestIdentifier;
import org.junit.platform.launcher.TestPlan;
import org.junit.platform.launcher.core.LauncherDiscoveryRequestBuilder;
import org.junit.platform.launcher.core.LauncherFactory;

/**
 * Runs the tests in a folder of classes on the JUnit Platform, and writes a line of JSON for each
 * event. It must compile on Java 8 and against Platform 1.0. See run-junit.ts.
 */
public final class TestRunner implements TestExecutionListener {
  private final PrintStream events;
  private final Map<String, Long> starts = new ConcurrentHashMap<>();
  private TestPlan plan;

  private TestRunner(PrintStream events) {
    this.events = events;
  }

  /** The arguments are the file for events, the folder of classes, and a regular expression of tests. */
  public static void main(String[] arguments) {
    endWithParent();
    String wanted = arguments[2];
    PostDiscoveryFilter filter = test -> FilterResult.includedIf(isWanted(test, wanted));
    try (PrintStream events = new PrintStream(arguments[0], "UTF-8")) {
      LauncherFactory.create()
          .execute(
              LauncherDiscoveryRequestBuilder.request()
                  .selectors(
                      DiscoverySelectors.selectClasspathRoots(
                          Collections.singleton(Paths.get(arguments[1]))))
                  .filters(filter)
                  .build(),
              new TestRunner(events));
      events.println("{\"status\":\"done\"}");
    } catch (Throwable crash) {
      crash.printStackTrace();
      System.exit(1);
    }
    // A test may have left a thread running.
    System.exit(0);
  }

  private static void endWithParent() {
    InputStream parent = System.in;
    System.setIn(new ByteArrayInputStream(new byte[0]));
    Thread watcher =
        new Thread(
            () -> {
              try {
                parent.read();
              } catch (IOException closed) {
                // The same as the end of the stream.
              }
              Runtime.getRuntime().halt(1);
            });
    watcher.setDaemon(true);
    watcher.start();
  }

  private static boolean isWanted(TestDescriptor test, String wanted) {
    TestSource source = test.getSource().orElse(null);
    if (source instanceof MethodSource) {
      MethodSource method = (MethodSource) source;
      return (method.getClassName() + "#" + method.getMethodName()).matches(wanted);
    }
    return !(source instanceof ClassSource) || (((ClassSource) source).getClassName() + "#").matches(wanted);
  }

  @Override
  public void testPlanExecutionStarted(TestPlan plan) {
    this.plan = plan;
  }

  @Override
  public void executionStarted(TestIdentifier test) {
    starts.put(test.getUniqueId(), System.nanoTime());
    if (test.isTest()) write(test, "started", "");
  }

  @Override
  public void executionSkipped(TestIdentifier test, String reason) {
    String fields = ",\"message\":" + quote(reason);
    if (test.isTest() || plan.getDescendants(test).isEmpty()) write(test, "skipped", fields);
    for (TestIdentifier inner : plan.getDescendants(test))
      if (inner.isTest()) write(inner, "skipped", fields);
  }

  @Override
  public void executionFinished(TestIdentifier test, TestExecutionResult result) {
    Throwable cause = result.getThrowable().orElse(null);
    switch (result.getStatus()) {
      case SUCCESSFUL:
        if (test.isTest()) write(test, "passed", "");
        break;
      case ABORTED:
        write(test, "skipped", describe(cause));
        break;
      default:
        write(test, cause instanceof AssertionError ? "failure" : "error", describe(cause));
    }
  }

  private static String describe(Throwable cause) {
    if (cause == null) return "";
    StringWriter trace = new StringWriter();
    cause.printStackTrace(new PrintWriter(trace, true));
    return ",\"type\":" + quote(cause.getClass().getName())
        + ",\"message\":" + quote(cause.getMessage())
        + ",\"trace\":" + quote(trace.toString());
  }

  private String classOf(TestIdentifier test) {
    TestSource source = test.getSource().orElse(null);
    if (source instanceof ClassSource) return ((ClassSource) source).getClassName();
    if (source instanceof MethodSource) return ((MethodSource) source).getClassName();
    Optional<TestIdentifier> parent = plan.getParent(test);
    return parent.isPresent() ? classOf(parent.get()) : test.getDisplayName();
  }

  private void write(TestIdentifier test, String status, String fields) {
    long now = System.nanoTime();
    long millis = (now - starts.getOrDefault(test.getUniqueId(), now)) / 1_000_000;
    events.println(
        "{\"status\":\"" + status + "\",\"className\":" + quote(classOf(test))
            + ",\"name\":" + quote(test.getLegacyReportingName())
            + ",\"millis\":" + millis + fields + "}");
    events.flush();
  }

  private static String quote(String text) {
    StringBuilder quoted = new StringBuilder("\"");
    for (char c : (text == null ? "" : text).toCharArray())
      if (c < ' ' || c > '~' || c == '"' || c == '\\') quoted.append(String.format("\\u%04x", (int) c));
      else quoted.append(c);
    return quoted.append('"').toString();
  }
}
