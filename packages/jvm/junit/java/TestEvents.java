package nxbnd.tester;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.PrintStream;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Paths;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeoutException;
import java.util.regex.Pattern;

/** What every runner shares: it reads the plan, and writes a line of JSON for each event. See test-jvm.ts. For Java 8. */
public final class TestEvents {
  private static final long EXIT_TIMEOUT_MS = 30_000;

  private static final class Running {
    final String className;
    final String name;
    final Thread thread = Thread.currentThread();
    final long since = System.nanoTime();

    Running(String className, String name) {
      this.className = className;
      this.name = name;
    }
  }

  private final String[] plan;
  private final PrintStream out;
  private final Pattern wanted;
  private final Map<Object, Running> running = new ConcurrentHashMap<>();
  private final Thread main = Thread.currentThread();

  /** The plan is pairs of texts, each ended by a zero byte. It may hold passwords, so it goes at once. */
  TestEvents(String planFile) throws IOException {
    plan = new String(Files.readAllBytes(Paths.get(planFile)), StandardCharsets.UTF_8).split("\0", -1);
    Files.delete(Paths.get(planFile));
    out = new PrintStream(value("events"), "UTF-8");
    wanted = Pattern.compile(value("tests"));
    endWithParent();
    long limit = Long.parseLong(value("timeout"));
    if (limit > 0) after(limit, this::timeOut);
  }

  List<String> values(String key) {
    List<String> values = new ArrayList<>();
    for (int i = 0; i + 1 < plan.length; i += 2) if (plan[i].equals(key)) values.add(plan[i + 1]);
    return values;
  }

  public String value(String key) {
    return values(key).get(0);
  }

  public boolean isWanted(String className, String method) {
    return wanted.matcher(className + "#" + method).matches();
  }

  public void started(Object id, String className, String name) {
    running.put(id, new Running(className, name));
    write("started", className, name, 0, "");
  }

  public void passed(Object id, String className, String name) {
    write("passed", className, name, millisOf(id), "");
  }

  public void skipped(Object id, String className, String name, String reason) {
    write("skipped", className, name, millisOf(id), ",\"message\":" + quote(reason));
  }

  public void failed(Object id, String className, String name, Throwable cause) {
    write(cause instanceof AssertionError ? "failure" : "error", className, name, millisOf(id), describe(cause));
  }

  /** Something about a bundle or a class that is no test's result. */
  void note(String status, String subject, Throwable cause) {
    write(status, subject, subject, 0, describe(cause));
  }

  /** A test may have left a thread running, or a shutdown hook that never ends. */
  void exit(boolean isDone, Runnable cleanUp) {
    if (isDone) write("done", "", "", 0, "");
    after(EXIT_TIMEOUT_MS, () -> Runtime.getRuntime().halt(1));
    cleanUp.run();
    System.exit(isDone ? 0 : 1);
  }

  private long millisOf(Object id) {
    Running test = running.remove(id);
    return test == null ? 0 : (System.nanoTime() - test.since) / 1_000_000;
  }

  private synchronized void timeOut() {
    for (Map.Entry<Object, Running> entry : running.entrySet()) {
      Running test = entry.getValue();
      failed(entry.getKey(), test.className, test.name, stackOf(test.thread, "it was running when the time was up"));
    }
    // An activator hangs on a thread of the framework's.
    Thread stuck = main;
    for (Map.Entry<Thread, StackTraceElement[]> entry : Thread.getAllStackTraces().entrySet())
      for (StackTraceElement frame : entry.getValue())
        if (frame.getMethodName().matches("startActivator|startActivation|startWorker|activateBundle")) stuck = entry.getKey();
    note("timeout", "", stackOf(stuck, ""));
    Runtime.getRuntime().halt(1);
  }

  private static Throwable stackOf(Thread thread, String message) {
    Throwable stack = new TimeoutException(message);
    stack.setStackTrace(thread.getStackTrace());
    return stack;
  }

  private static void endWithParent() {
    InputStream parent = System.in;
    System.setIn(new ByteArrayInputStream(new byte[0]));
    after(0, () -> {
      try {
        parent.read();
      } catch (IOException closed) {
        // The same as the end of the stream.
      }
      Runtime.getRuntime().halt(1);
    });
  }

  private static void after(long millis, Runnable action) {
    Thread thread = new Thread(() -> {
      long end = System.nanoTime() + millis * 1_000_000;
      for (long left = millis; left > 0; left = (end - System.nanoTime()) / 1_000_000)
        try {
          Thread.sleep(left);
        } catch (InterruptedException byATest) {
          // The limit still holds.
        }
      action.run();
    }, "nx-bnd");
    thread.setDaemon(true);
    thread.start();
  }

  private static String describe(Throwable cause) {
    if (cause == null) return "";
    StringWriter trace = new StringWriter();
    cause.printStackTrace(new PrintWriter(trace, true));
    return ",\"type\":" + quote(cause.getClass().getName())
        + ",\"message\":" + quote(cause.getMessage())
        + ",\"trace\":" + quote(trace.toString());
  }

  private synchronized void write(String status, String className, String name, long millis, String fields) {
    out.println("{\"status\":\"" + status + "\",\"className\":" + quote(className) + ",\"name\":" + quote(name)
        + ",\"millis\":" + millis + fields + "}");
    out.flush();
  }

  private static String quote(String text) {
    StringBuilder quoted = new StringBuilder("\"");
    for (char c : (text == null ? "" : text).toCharArray())
      if (c < ' ' || c > '~' || c == '"' || c == '\\') quoted.append(String.format("\\u%04x", (int) c));
      else quoted.append(c);
    return quoted.append('"').toString();
  }
}
