import java.io.BufferedInputStream;
import java.io.DataInputStream;
import java.io.File;
import java.io.IOException;
import java.io.PrintStream;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import javax.tools.Diagnostic;
import javax.tools.DiagnosticCollector;
import javax.tools.JavaCompiler;
import javax.tools.JavaFileObject;
import javax.tools.StandardJavaFileManager;
import javax.tools.StandardLocation;
import javax.tools.ToolProvider;

/**
 * Compiles many projects in one JVM. It must itself compile on Java 8.
 *
 * <p>A request is a list of lists of strings, each with its length in front, so no name is ever
 * parsed as an argument. A reply is one line of JSON after a mark. See compiler.ts.
 */
public final class CompileServer {
  private static final String MARK = "nx-bnd:";
  private static final long STACK_BYTES = 16L << 20;
  private static final JavaCompiler COMPILER = ToolProvider.getSystemJavaCompiler();
  private static final PrintStream REPLIES = System.out;

  /** A file manager keeps its JARs open and indexed, but serves one thread and one set of options. */
  private static final ThreadLocal<Map<List<String>, StandardJavaFileManager>> FILE_MANAGERS =
      ThreadLocal.withInitial(HashMap::new);

  /** A file manager reports what it cannot read or decode to its own listener, and javac goes on. */
  private static final ThreadLocal<DiagnosticCollector<JavaFileObject>> COLLECTOR = new ThreadLocal<>();

  public static void main(String[] arguments) {
    // Annotation processors may print.
    System.setOut(System.err);
    ExecutorService pool =
        Executors.newFixedThreadPool(
            Integer.parseInt(arguments[0]), work -> new Thread(null, work, "javac", STACK_BYTES));
    DataInputStream input = new DataInputStream(new BufferedInputStream(System.in));
    try {
      while (true) {
        int id = input.readInt();
        List<List<String>> request = new ArrayList<>();
        for (int lists = input.readInt(); lists > 0; lists--) request.add(readList(input));
        pool.execute(() -> REPLIES.println(MARK + answer(id, request)));
      }
    } catch (IOException parentIsGone) {
      Runtime.getRuntime().halt(0);
    }
  }

  private static List<String> readList(DataInputStream input) throws IOException {
    List<String> list = new ArrayList<>();
    for (int count = input.readInt(); count > 0; count--) {
      byte[] bytes = new byte[input.readInt()];
      input.readFully(bytes);
      list.add(new String(bytes, StandardCharsets.UTF_8));
    }
    return list;
  }

  private static String answer(int id, List<List<String>> request) {
    DiagnosticCollector<JavaFileObject> collector = new DiagnosticCollector<>();
    StringWriter output = new StringWriter();
    COLLECTOR.set(collector);
    boolean ok = false;
    try {
      ok = compile(request, collector, output);
    } catch (IllegalArgumentException badOption) {
      output.append(String.valueOf(badOption.getMessage()));
    } catch (Throwable crash) {
      crash.printStackTrace(new PrintWriter(output, true));
    }
    List<String> messages = new ArrayList<>();
    for (Diagnostic<? extends JavaFileObject> diagnostic : collector.getDiagnostics()) {
      ok &= diagnostic.getKind() != Diagnostic.Kind.ERROR;
      messages.add(json(diagnostic));
    }
    return "{\"id\":" + id + ",\"ok\":" + ok + ",\"output\":" + quote(output.toString())
        + ",\"messages\":" + messages + "}";
  }

  /** The options, the sources, and then each location as its name and its paths. */
  private static boolean compile(
      List<List<String>> request, DiagnosticCollector<JavaFileObject> collector, StringWriter output)
      throws IOException {
    List<String> options = request.get(0);
    List<List<String>> locations = request.subList(2, request.size());
    List<String> kind = new ArrayList<>(options);
    for (List<String> location : locations) kind.add(location.get(0));
    StandardJavaFileManager files = FILE_MANAGERS.get().get(kind);
    if (files == null) {
      files = COMPILER.getStandardFileManager(it -> COLLECTOR.get().report(it), Locale.ROOT, null);
      FILE_MANAGERS.get().put(kind, files);
    }
    for (List<String> location : locations)
      files.setLocation(
          StandardLocation.valueOf(location.get(0)), toFiles(location.subList(1, location.size())));
    JavaCompiler.CompilationTask task =
        COMPILER.getTask(
            output, files, collector, options, null, files.getJavaFileObjectsFromFiles(toFiles(request.get(1))));
    task.setLocale(Locale.ROOT);
    return task.call();
  }

  private static List<File> toFiles(List<String> paths) {
    List<File> files = new ArrayList<>();
    for (String path : paths) files.add(new File(path));
    return files;
  }

  private static String json(Diagnostic<? extends JavaFileObject> diagnostic) {
    JavaFileObject source = diagnostic.getSource();
    return "{\"kind\":\"" + diagnostic.getKind()
        + "\",\"text\":" + quote(diagnostic.getMessage(Locale.ROOT))
        + (source == null ? "" : ",\"file\":" + quote(source.getName()))
        + ",\"line\":" + diagnostic.getLineNumber() + "}";
  }

  /** In ASCII, whatever the encoding of standard output. */
  private static String quote(String text) {
    StringBuilder quoted = new StringBuilder("\"");
    for (char c : text.toCharArray())
      if (c < ' ' || c > '~' || c == '"' || c == '\\') quoted.append(String.format("\\u%04x", (int) c));
      else quoted.append(c);
    return quoted.append('"').toString();
  }
}
