package nxbnd.tester;

import java.lang.reflect.Method;
import java.util.*;
import java.util.concurrent.ConcurrentHashMap;
import org.junit.runner.*;
import org.junit.runner.manipulation.*;
import org.junit.runner.notification.*;

/** Runs JUnit 4 tests in a framework that has no Vintage engine. */
public final class JUnit4Runner extends RunListener {
  private final TestEvents events;
  private final Set<Description> ended = ConcurrentHashMap.newKeySet();

  private JUnit4Runner(TestEvents events) {
    this.events = events;
  }

  /** Returns the classes that are JUnit 4's. */
  public static Set<Class<?>> run(TestEvents events, List<Class<?>> classes, List<Object> unused) {
    Set<Class<?>> known = new HashSet<>();
    for (Class<?> type : classes) {
      if (!isTest(type)) continue;
      known.add(type);
      JUnit4Runner listener = new JUnit4Runner(events);
      Runner runner = Request.aClass(type).getRunner();
      if (!listener.narrow(runner, type)) continue;
      JUnitCore core = new JUnitCore();
      core.addListener(listener);
      core.run(Request.runner(runner));
    }
    return known;
  }

  private static boolean isTest(Class<?> type) {
    if (type.isAnnotationPresent(RunWith.class)) return true;
    for (Class<?> it = type; it != null; it = it.getSuperclass())
      for (Method method : it.getDeclaredMethods()) if (method.isAnnotationPresent(org.junit.Test.class)) return true;
    return false;
  }

  /** Whether any test is left to run. */
  private boolean narrow(Runner runner, Class<?> type) {
    Filter filter = new Filter() {
      public boolean shouldRun(Description test) {
        if (test.isTest()) return events.isWanted(test.getClassName(), nameOf(test).replaceFirst("(?s)\\[.*", ""));
        return test.getChildren().stream().anyMatch(this::shouldRun);
      }

      public String describe() {
        return "--tests";
      }
    };
    if (!(runner instanceof Filterable)) return events.isWanted(type.getName(), "") || filter.shouldRun(runner.getDescription());
    try {
      ((Filterable) runner).filter(filter);
      return true;
    } catch (NoTestsRemainException none) {
      return false;
    }
  }

  private static String nameOf(Description test) {
    return test.getMethodName() == null ? test.getClassName() : test.getMethodName();
  }

  @Override
  public void testStarted(Description test) {
    ended.remove(test);
    events.started(test, test.getClassName(), nameOf(test));
  }

  @Override
  public void testFailure(Failure failure) {
    Description test = failure.getDescription();
    if (ended.add(test)) events.failed(test, test.getClassName(), nameOf(test), failure.getException());
  }

  @Override
  public void testAssumptionFailure(Failure failure) {
    Description test = failure.getDescription();
    if (ended.add(test)) events.skipped(test, test.getClassName(), nameOf(test), failure.getMessage());
  }

  @Override
  public void testIgnored(Description test) {
    org.junit.Ignore ignore = test.getAnnotation(org.junit.Ignore.class);
    events.skipped(test, test.getClassName(), nameOf(test), ignore == null ? "" : ignore.value());
  }

  @Override
  public void testFinished(Description test) {
    if (ended.add(test)) events.passed(test, test.getClassName(), nameOf(test));
  }
}
