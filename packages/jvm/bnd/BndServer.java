import aQute.bnd.build.Container;
import aQute.bnd.build.Project;
import aQute.bnd.build.ProjectBuilder;
import aQute.bnd.build.Workspace;
import aQute.bnd.osgi.Jar;
import aQute.bnd.osgi.Processor;
import aQute.bnd.service.Strategy;
import aQute.bnd.service.generate.BuildContext;
import aQute.bnd.service.generate.Generator;
import aQute.lib.specinterface.SpecInterface;
import java.io.*;
import java.lang.reflect.InvocationTargetException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.charset.StandardCharsets;
import java.util.*;
import java.util.stream.Collectors;

/**
 * Has bndlib bundle projects and run generator plugins, one request at a time. A request and its reply are each a line of
 * rows, and a row is a list of texts in Base64 whose first says what the others are.
 */
public class BndServer {
  private static final String MARK = "nx-bnd:";

  public static void main(String[] arguments) throws Exception {
    PrintStream replies = System.out;
    BufferedReader requests = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    System.setIn(InputStream.nullInputStream());
    // The workspace is an empty one, so bnd opens no repository and writes nothing among the user's files.
    Workspace workspace = new Workspace(new File(arguments[0]));
    for (String line; (line = requests.readLine()) != null; ) {
      ByteArrayOutputStream printed = new ByteArrayOutputStream();
      System.setOut(new PrintStream(printed, true, StandardCharsets.UTF_8));
      System.setErr(System.out);
      Request request = new Request(line);
      try (GivenProject project = request.project(workspace)) {
        if (request.row("generate") == null) bundle(project, request);
        else generate(project, request);
      } catch (Throwable thrown) {
        Throwable cause = thrown instanceof InvocationTargetException ? thrown.getCause() : thrown;
        request.reply("error", cause.toString());
      }
      request.reply("output", printed.toString(StandardCharsets.UTF_8));
      replies.println("\n" + MARK + String.join(" ", request.reply));
      replies.flush();
    }
    System.exit(0);
  }

  private static void bundle(Project project, Request request) throws Exception {
    try (ProjectBuilder builder = project.getBuilder(null)) {
      if (!request.row("content").isEmpty()) builder.setJar(new Jar(project.getName()));
      for (String folder : request.row("content")) builder.getJar().addAll(new Jar(new File(folder)), null);
      Jar[] jars = builder.builds();
      if (builder.isOk() && jars.length > 0) jars[0].write(new File(request.row("bundle").get(0)));
      project.getInfo(builder);
      request.replyMessages(project);
    }
  }

  @SuppressWarnings("unchecked")
  private static void generate(Project project, Request request) throws Exception {
    List<URL> urls = new ArrayList<>();
    for (String path : request.row("classpath")) urls.add(new File(path).toURI().toURL());
    List<String> words = request.row("arguments"), streams = request.row("streams");
    Map<String, String> attributes = Request.pairs(request.row("attributes"));
    ClassLoader own = Thread.currentThread().getContextClassLoader();
    try (URLClassLoader loader = new URLClassLoader(urls.toArray(new URL[0]), Generator.class.getClassLoader());
        InputStream in = streams.get(0).isEmpty() ? InputStream.nullInputStream() : new FileInputStream(streams.get(0));
        OutputStream out = appendingTo(streams.get(1));
        OutputStream err = appendingTo(streams.get(2));
        BuildContext context = new BuildContext(project, attributes, words, in, out, err)) {
      Thread.currentThread().setContextClassLoader(loader);
      context.setBase(project.getBase());
      Class<?> type = loader.loadClass(request.row("generate").get(0));
      Class<?> optionsType = SpecInterface.getParameterizedInterfaceType(type, Generator.class);
      SpecInterface<?> options = SpecInterface.getOptions(optionsType, new ArrayList<>(words), project.getBase());
      if (options.isFailure()) request.reply("error", options.failure());
      else
        ((Generator<Object>) type.getConstructor().newInstance())
            .generate(context, options.instance())
            .ifPresent(failure -> request.reply("error", failure));
      request.replyMessages(context);
    } finally {
      Thread.currentThread().setContextClassLoader(own);
    }
  }

  private static OutputStream appendingTo(String file) throws IOException {
    return file.isEmpty() ? new FilterOutputStream(System.out) {
      @Override public void close() {}
    } : new FileOutputStream(file, true);
  }

  static class Request {
    final List<List<String>> rows = new ArrayList<>();
    final List<String> reply = new ArrayList<>();

    Request(String line) {
      for (String row : line.split(" "))
        rows.add(Arrays.stream(row.split(",", -1))
            .map(text -> new String(Base64.getDecoder().decode(text), StandardCharsets.UTF_8)).toList());
    }

    List<List<String>> all(String name) {
      return rows.stream().filter(row -> row.get(0).equals(name)).map(row -> row.subList(1, row.size())).toList();
    }

    List<String> row(String name) {
      return all(name).stream().findFirst().orElse(null);
    }

    static Map<String, String> pairs(List<String> texts) {
      Map<String, String> pairs = new LinkedHashMap<>();
      for (int index = 0; index < texts.size(); index += 2) pairs.put(texts.get(index), texts.get(index + 1));
      return pairs;
    }

    /** Each level of keys inherits from the one before, and the project has the last. */
    GivenProject project(Workspace workspace) {
      File folder = new File(row("folder").get(0));
      GivenProject project = new GivenProject(workspace, folder, pairs(row("answers")));
      // This reads nothing.
      project.setPropertiesFile(new File(row("folder").get(1)));
      List<List<String>> levels = all("level");
      Processor parent = workspace;
      for (List<String> level : levels) {
        Processor processor = level == levels.get(levels.size() - 1) ? project : new Processor(parent);
        if (processor == project) project.setParent(parent);
        processor.setBase(folder);
        pairs(level).forEach(processor::setProperty);
        parent = processor;
      }
      return project;
    }

    void replyMessages(Processor source) {
      for (String message : source.getErrors()) reply("error", message, headerOf(source, message));
      for (String message : source.getWarnings()) reply("warning", message, headerOf(source, message));
    }

    private static String headerOf(Processor source, String message) {
      var location = source.getLocation(message);
      return location == null || location.header == null ? "" : location.header;
    }

    void reply(String... texts) {
      reply.add(Arrays.stream(texts)
          .map(text -> Base64.getEncoder().encodeToString(String.valueOf(text).getBytes(StandardCharsets.UTF_8)))
          .collect(Collectors.joining(",")));
    }
  }

  /** A project whose macros about repositories, other projects and programs have the answers that nx-bnd gave. */
  public static class GivenProject extends Project {
    private final Map<String, String> answers;

    GivenProject(Workspace workspace, File folder, Map<String, String> answers) {
      super(workspace, folder, null);
      this.answers = answers;
    }

    private String answer(String... call) {
      String answer = answers.get(String.join(";", call));
      if (answer == null) error("${%s} cannot be answered here: its arguments come from the analysis", call[0]);
      return answer == null ? "" : answer;
    }

    @Override public String _repo(String[] call) { return answer(call); }
    @Override public String _repos(String[] call) { return answer(call); }
    @Override public String _ide(String[] call) { return answer(call); }
    @Override public String _p_buildpath(String[] call) { return answer(call); }
    @Override public String _p_testpath(String[] call) { return answer(call); }
    @Override public String _p_bootclasspath(String[] call) { return answer(call); }
    @Override public String _p_dependson(String[] call) { return answer(call); }
    @Override public String _p_allsourcepath(String[] call) { return answer(call); }
    @Override public String _p_sourcepath(String[] call) { return answer(call); }
    public String _findproviders(String[] call) { return answer(call); }
    public String _projectswhere(String[] call) { return answer(call); }
    public String _driver(String[] call) { return answer(call); }
    public String _gestalt(String[] call) { return answer(call); }

    /** bnd asks again for each bundle of a `${repo}`, to list it in the POM. */
    @Override
    public Container getBundle(String name, String range, Strategy strategy, Map<String, String> attributes) throws Exception {
      String path = "file".equals(range) ? null : answers.get("bundle;" + name);
      return path == null ? super.getBundle(name, range, strategy, attributes) : new Container(this, getFile(path));
    }

    private String printed(boolean mayFail, String command, String input) {
      return answers.get(String.join(";", mayFail ? "system_allow_fail" : "system", command, input == null ? "" : input));
    }

    @Override
    public ProjectBuilder getBuilder(ProjectBuilder parent) throws Exception {
      ProjectBuilder builder = new GivenBuilder(this);
      builder.setBase(getBase());
      return builder;
    }
  }

  /** Runs no program that has run already. */
  public static class GivenBuilder extends ProjectBuilder {
    GivenBuilder(GivenProject project) {
      super(project);
    }

    @Override
    public String system(boolean mayFail, String command, String input) throws IOException, InterruptedException {
      String printed = ((GivenProject) getProject()).printed(mayFail, command, input);
      return printed != null ? printed : super.system(mayFail, command, input);
    }
  }
}
