import com.sun.source.tree.Tree;
import com.sun.source.util.JavacTask;
import com.sun.source.util.TaskEvent;
import com.sun.source.util.TaskListener;
import com.sun.source.util.TreePath;
import com.sun.source.util.TreePathScanner;
import com.sun.source.util.Trees;
import java.io.BufferedInputStream;
import java.io.DataInputStream;
import java.io.File;
import java.io.IOException;
import java.io.PrintStream;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.charset.StandardCharsets;
import java.util.*;
import java.util.concurrent.*;
import javax.lang.model.SourceVersion;
import javax.lang.model.type.*;
import javax.tools.*;

/**
 * Compiles many projects in one JVM. It must itself compile on Java 8.
 *
 * <p>A request is a list of lists of strings, each with its length in front, so no name is ever
 * parsed as an argument. A reply is one line of JSON after a mark. See compiler.ts.
 */
public final class CompileServer {
  private static final String MARK = "nx-bnd:";
  private static final long STACK_BYTES = 16L << 20;
  private static final long SHRINK_AFTER_SECONDS = 20;
  private static final JavaCompiler COMPILER = ToolProvider.getSystemJavaCompiler();
  private static final PrintStream REPLIES = System.out;

  /**
   * A file manager keeps its JARs open and indexed, so it lasts for one build. It serves one compilation at a time,
   * and one set of options. These are the idle ones, by build and then by options.
   */
  private static final Map<String, Map<List<String>, Deque<StandardJavaFileManager>>> IDLE = new HashMap<>();

  /** A file manager reports what it cannot read or decode to its own listener, and javac goes on. */
  private static final ThreadLocal<DiagnosticCollector<JavaFileObject>> COLLECTOR = new ThreadLocal<>();

  public static void main(String[] arguments) {
    // Annotation processors may print.
    System.setOut(System.err);
    ExecutorService pool =
        Executors.newFixedThreadPool(
            Integer.parseInt(arguments[0]), work -> new Thread(null, work, "javac", STACK_BYTES));
    ScheduledThreadPoolExecutor timer = new ScheduledThreadPoolExecutor(1);
    timer.setRemoveOnCancelPolicy(true);
    Future<?> shrink = null;
    DataInputStream input = new DataInputStream(new BufferedInputStream(System.in));
    try {
      while (true) {
        int id = input.readInt();
        List<List<String>> request = new ArrayList<>();
        for (int lists = input.readInt(); lists > 0; lists--) request.add(readList(input));
        String build = request.remove(0).get(0);
        if (shrink != null) shrink.cancel(false);
        if (request.isEmpty()) {
          release(build);
          REPLIES.println(MARK + "{\"id\":" + id + "}");
          shrink = timer.schedule(System::gc, SHRINK_AFTER_SECONDS, TimeUnit.SECONDS);
        } else pool.execute(() -> REPLIES.println(MARK + answer(id, build, request)));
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

  private static synchronized Deque<StandardJavaFileManager> idle(String build, List<String> kind) {
    return IDLE.computeIfAbsent(build, it -> new HashMap<>()).computeIfAbsent(kind, it -> new ConcurrentLinkedDeque<>());
  }

  /** It is asked for only when no compilation of that build is under way. */
  private static synchronized void release(String build) throws IOException {
    Map<List<String>, Deque<StandardJavaFileManager>> managers = IDLE.remove(build);
    if (managers != null)
      for (Deque<StandardJavaFileManager> alike : managers.values()) for (JavaFileManager it : alike) it.close();
  }

  private static String answer(int id, String build, List<List<String>> request) {
    DiagnosticCollector<JavaFileObject> collector = new DiagnosticCollector<>();
    StringWriter output = new StringWriter();
    Observer observer = new Observer(collector);
    COLLECTOR.set(collector);
    boolean ok = false;
    try {
      ok = compile(build, request, collector, output, observer);
    } catch (IllegalArgumentException badOption) {
      output.append(String.valueOf(badOption.getMessage()));
    } catch (Throwable crash) {
      crash.printStackTrace(new PrintWriter(output, true));
    }
    COLLECTOR.remove();
    List<String> messages = new ArrayList<>();
    for (Diagnostic<? extends JavaFileObject> diagnostic : collector.getDiagnostics()) messages.add(json(diagnostic));
    return "{\"id\":" + id + ",\"ok\":" + (ok && !hasError(collector)) + ",\"output\":" + quote(output.toString())
        + ",\"messages\":" + messages + ",\"isParsed\":" + observer.isParsed + ",\"classes\":" + observer.classes
        + ",\"dependOnOrder\":" + observer.dependOnOrder + "}";
  }

  private static boolean hasError(DiagnosticCollector<JavaFileObject> collector) {
    return collector.getDiagnostics().stream().anyMatch(it -> it.getKind() == Diagnostic.Kind.ERROR);
  }

  /** The options, the sources, the class files to hide, and then each location as its name and its paths. */
  private static boolean compile(
      String build,
      List<List<String>> request,
      DiagnosticCollector<JavaFileObject> collector,
      StringWriter output,
      Observer observer)
      throws IOException {
    List<String> options = request.get(0);
    List<List<String>> locations = request.subList(3, request.size());
    List<String> kind = new ArrayList<>(options);
    for (List<String> location : locations) kind.add(location.get(0));
    StandardJavaFileManager files = idle(build, kind).poll();
    if (files == null) files = COMPILER.getStandardFileManager(it -> COLLECTOR.get().report(it), Locale.ROOT, null);
    try {
      for (List<String> location : locations)
        files.setLocation(
            StandardLocation.valueOf(location.get(0)), toFiles(location.subList(1, location.size())));
      List<JavaFileObject> sources = new ArrayList<>();
      for (File file : toFiles(request.get(1))) {
        // Two links to one file give one object, so each is asked for alone.
        JavaFileObject source = files.getJavaFileObjects(file).iterator().next();
        observer.positions.putIfAbsent(source.getName(), sources.size());
        sources.add(source);
      }
      JavaFileManager visible = request.get(2).isEmpty() ? files : without(new HashSet<>(request.get(2)), files);
      JavacTask task = (JavacTask) COMPILER.getTask(output, visible, collector, options, null, sources);
      task.setLocale(Locale.ROOT);
      observer.task = task;
      task.addTaskListener(observer);
      return task.call();
    } finally {
      idle(build, kind).push(files);
    }
  }

  private static JavaFileManager without(Set<String> hidden, JavaFileManager files) {
    return new ForwardingJavaFileManager<JavaFileManager>(files) {
      @Override
      public Iterable<JavaFileObject> list(Location where, String name, Set<JavaFileObject.Kind> kinds, boolean deep)
          throws IOException {
        Iterable<JavaFileObject> all = super.list(where, name, kinds, deep);
        if (where != StandardLocation.CLASS_PATH) return all;
        List<JavaFileObject> shown = new ArrayList<>();
        for (JavaFileObject file : all) if (!hidden.contains(file.getName())) shown.add(file);
        return shown;
      }
    };
  }

  /** Notes what the next compilation must know of this one, if it is to compile only a part. */
  private static final class Observer implements TaskListener {
    /** Until Java 21, javac orders equally deep interfaces by when it first met their names. */
    private static final boolean ORDERS_BY_ARRIVAL = SourceVersion.latest().ordinal() < 21;

    final DiagnosticCollector<JavaFileObject> collector;
    final Map<String, Integer> positions = new HashMap<>();
    final List<String> classes = new ArrayList<>();
    final Set<Integer> dependOnOrder = new TreeSet<>();
    JavacTask task;
    boolean isParsed;
    private boolean hasEntered;

    Observer(DiagnosticCollector<JavaFileObject> collector) {
      this.collector = collector;
    }

    @Override
    public void started(TaskEvent event) {
      if (event.getKind() != TaskEvent.Kind.ENTER || hasEntered) return;
      hasEntered = true;
      isParsed = !hasError(collector);
    }

    @Override
    public void finished(TaskEvent event) {
      Integer source = event.getSourceFile() == null ? null : positions.get(event.getSourceFile().getName());
      if (source == null || event.getTypeElement() == null) return;
      if (event.getKind() == TaskEvent.Kind.GENERATE)
        classes.add("[" + source + "," + quote(task.getElements().getBinaryName(event.getTypeElement()).toString()) + "]");
      else if (event.getKind() == TaskEvent.Kind.ANALYZE && ORDERS_BY_ARRIVAL && hasTie(event)) dependOnOrder.add(source);
    }

    /** Whether an inferred intersection type erases to one of two equally deep interfaces (JLS 4.10.4). */
    private boolean hasTie(TaskEvent event) {
      Trees trees = Trees.instance(task);
      for (Tree declaration : event.getCompilationUnit().getTypeDecls()) {
        TreePath path = new TreePath(new TreePath(event.getCompilationUnit()), declaration);
        if (trees.getElement(path) != event.getTypeElement()) continue;
        boolean[] found = {false};
        new TreePathScanner<Void, Void>() {
          @Override
          public Void scan(Tree tree, Void nothing) {
            if (tree == null || found[0]) return null;
            if (mayBeInferred(tree)) found[0] = isTied(trees.getTypeMirror(new TreePath(getCurrentPath(), tree)));
            return super.scan(tree, nothing);
          }
        }.scan(path, null);
        return found[0];
      }
      return false;
    }

    private static boolean mayBeInferred(Tree tree) {
      Tree.Kind kind = tree.getKind();
      return kind == Tree.Kind.METHOD_INVOCATION || kind == Tree.Kind.CONDITIONAL_EXPRESSION
          || kind == Tree.Kind.VARIABLE || kind.name().equals("SWITCH_EXPRESSION");
    }

    private boolean isTied(TypeMirror type) {
      while (type != null && type.getKind() == TypeKind.ARRAY) type = ((ArrayType) type).getComponentType();
      if (type == null || type.getKind() != TypeKind.INTERSECTION) return false;
      List<TypeMirror> bounds = new ArrayList<>(((IntersectionType) type).getBounds());
      bounds.removeIf(it -> it.toString().equals("java.lang.Object"));
      if (bounds.size() < 2 || !(bounds.get(0) instanceof DeclaredType)) return false;
      if (!((DeclaredType) bounds.get(0)).asElement().getKind().isInterface()) return false;
      // javac knows these names before it reads any source, so they always come first.
      if (bounds.get(0).toString().matches("java\\.(io\\.Serializable|lang\\.(Comparable|Cloneable)).*")) return false;
      return depth(bounds.get(0)) == depth(bounds.get(1));
    }

    private int depth(TypeMirror type) {
      int deepest = 0;
      for (TypeMirror parent : task.getTypes().directSupertypes(type)) deepest = Math.max(deepest, depth(parent) + 1);
      return deepest;
    }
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
