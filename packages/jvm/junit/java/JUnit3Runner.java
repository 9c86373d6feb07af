package nxbnd.tester;

import java.lang.reflect.*;
import java.util.*;
import junit.framework.*;
import org.osgi.framework.BundleContext;
import org.osgi.framework.FrameworkUtil;

/** Runs JUnit 3 tests in a framework that has no Vintage engine. It must compile against JUnit 3.8. */
public final class JUnit3Runner extends TestResult {
  private final TestEvents events;
  private final Class<?> type;
  private final Set<Test> ended = Collections.newSetFromMap(new IdentityHashMap<>());

  private JUnit3Runner(TestEvents events, Class<?> type) {
    this.events = events;
    this.type = type;
  }

  /** Returns the classes that are JUnit 3's. */
  @SuppressWarnings({"unchecked", "rawtypes"})
  public static Set<Class<?>> run(TestEvents events, List<Class<?>> classes, List<Object> unused) {
    Set<Class<?>> known = new HashSet<>();
    for (Class<?> type : classes) {
      if (Arrays.stream(type.getAnnotations()).anyMatch(it -> it.annotationType().getName().equals("org.junit.runner.RunWith"))) continue;
      Method suite = Arrays.stream(type.getMethods())
          .filter(it -> it.getName().equals("suite") && it.getParameterCount() == 0 && Modifier.isStatic(it.getModifiers()))
          .filter(it -> Test.class.isAssignableFrom(it.getReturnType()))
          .findAny().orElse(null);
      if (suite == null && !TestCase.class.isAssignableFrom(type)) continue;
      known.add(type);
      try {
        (suite == null ? new TestSuite((Class) type) : (Test) suite.invoke(null)).run(new JUnit3Runner(events, type));
      } catch (ReflectiveOperationException failure) {
        events.failed(type, type.getName(), "suite", failure.getCause() == null ? failure : failure.getCause());
      }
    }
    return known;
  }

  @Override
  protected void run(TestCase test) {
    if (!events.isWanted(classOf(test), nameOf(test))) return;
    try {
      giveContext(test);
    } catch (ReflectiveOperationException failure) {
      addError(test, failure);
      return;
    }
    super.run(test);
  }

  /** Tests that were written for bnd's testers expect their bundle's context through a setter, or in a public field. */
  private void giveContext(TestCase test) throws ReflectiveOperationException {
    org.osgi.framework.Bundle bundle = FrameworkUtil.getBundle(type);
    if (bundle == null) return;
    for (Method method : test.getClass().getMethods())
      if (method.getName().equals("setBundleContext") && Arrays.equals(method.getParameterTypes(), new Class<?>[] {BundleContext.class})) {
        method.setAccessible(true);
        method.invoke(test, bundle.getBundleContext());
        return;
      }
    for (Field field : test.getClass().getFields())
      if (field.getName().equals("context") && field.getType() == BundleContext.class && field.get(test) == null)
        field.set(test, bundle.getBundleContext());
  }

  /** JUnit reports a class that it cannot run as a test of its own making. */
  private String classOf(Test test) {
    String name = test.getClass().getName();
    return name.startsWith("junit.") ? type.getName() : name;
  }

  private static String nameOf(Test test) {
    return test instanceof TestCase ? ((TestCase) test).getName() : test.toString().replaceFirst("\\([^(]*\\)$", "");
  }

  @Override
  public void startTest(Test test) {
    ended.remove(test);
    events.started(test, classOf(test), nameOf(test));
  }

  @Override
  public void addError(Test test, Throwable cause) {
    if (!ended.add(test)) return;
    if (cause.getClass().getName().endsWith(".AssumptionViolatedException")) events.skipped(test, classOf(test), nameOf(test), cause.getMessage());
    else events.failed(test, classOf(test), nameOf(test), cause);
  }

  @Override
  public void addFailure(Test test, AssertionFailedError cause) {
    addError(test, cause);
  }

  @Override
  public void endTest(Test test) {
    if (ended.add(test)) events.passed(test, classOf(test), nameOf(test));
  }
}
