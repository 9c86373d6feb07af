import java.lang.reflect.*;
import java.net.*;
import java.nio.file.*;
import java.util.*;
import java.util.stream.*;
import javax.tools.*;

/**
 * Compiles the packages in old/ and new/, writes clients that use all that each old type offers, and runs them against
 * both. Prints "PACKAGE ok" or "PACKAGE ERROR" for each package whose two sides compile.
 */
public class Linker {
  static final JavaCompiler JAVAC = ToolProvider.getSystemJavaCompiler();
  static Path root;

  public static void main(String[] arguments) throws Exception {
    root = Path.of(arguments[0]);
    Set<String> packages = compile("old", "");
    packages.retainAll(compile("new", ""));
    List<String> clients = new ArrayList<>();
    try (URLClassLoader loader = loader("old")) {
      for (String name : packages)
        for (String file : root.resolve("old/" + name).toFile().list())
          clients.addAll(writeClients(loader.loadClass(name + "." + file.replace(".java", ""))));
    }
    Set<String> compiled = compile("client", root.resolve("classes/old").toString());
    Map<String, String> outcomes = new TreeMap<>();
    try (URLClassLoader before = loader("old", "client"); URLClassLoader after = loader("new", "client")) {
      for (String client : clients) {
        if (!compiled.contains(client.split("\\.")[0]) || run(before, client) != null) continue;
        outcomes.merge(client.split("_")[0], Objects.toString(run(after, client), "ok"), (a, b) -> a.equals("ok") ? b : a);
      }
    }
    outcomes.forEach((name, outcome) -> System.out.println(name + " " + outcome.lines().findFirst().get()));
  }

  static URLClassLoader loader(String... sets) throws Exception {
    URL[] urls = new URL[sets.length];
    for (int i = 0; i < sets.length; i++) urls[i] = root.resolve("classes/" + sets[i]).toUri().toURL();
    return new URLClassLoader(urls, null);
  }

  /** Random code need not compile, so the folders that don't are dropped. Gives the names of the others. */
  static Set<String> compile(String set, String classpath) throws Exception {
    Path sources = root.resolve(set), output = Files.createDirectories(root.resolve("classes/" + set));
    Set<String> folders = new TreeSet<>(List.of(sources.toFile().list()));
    List<String> options = List.of("-d", output.toString(), "-cp", classpath + java.io.File.pathSeparator + output, "-proc:none",
        "-implicit:none", "-Xmaxerrs", "100000", "-XDshould-stop.ifError=FLOW", "-XDcompilePolicy=simple");
    StandardJavaFileManager files = JAVAC.getStandardFileManager(null, null, null);
    for (;;) {
      var errors = new DiagnosticCollector<JavaFileObject>();
      var units = files.getJavaFileObjectsFromFiles(folders.stream().flatMap(it -> Stream.of(sources.resolve(it).toFile().listFiles())).toList());
      if (JAVAC.getTask(null, files, errors, options, null, units).call()) return folders;
      for (var error : errors.getDiagnostics())
        if (error.getKind() == Diagnostic.Kind.ERROR) folders.remove(Path.of(error.getSource().toUri()).getParent().getFileName().toString());
    }
  }

  /** A name may be ambiguous, and a client that does not compile is dropped. So fields have clients of their own. */
  static List<String> writeClients(Class<?> type) throws Exception {
    if (!Modifier.isPublic(type.getModifiers())) return List.of();
    List<String> clients = new ArrayList<>(List.of(write(type, "user", "", "", uses(type, false))));
    if (!fieldUses(type, false).isEmpty()) clients.add(write(type, "reader", "", "", fieldUses(type, false)));
    boolean hasConstructor = Stream.of(type.getDeclaredConstructors()).anyMatch(it -> isOffered(it, true));
    if (type.isSealed() || Modifier.isFinal(type.getModifiers()) || !(type.isInterface() || hasConstructor)) return clients;
    String parent = (type.isInterface() ? "implements " : "extends ") + type.getName();
    clients.add(write(type, "least", parent, overrides(type, false), uses(type, true)));
    clients.add(write(type, "most", parent, overrides(type, true), List.of()));
    if (!fieldUses(type, true).isEmpty()) clients.add(write(type, "heir", parent, overrides(type, false), fieldUses(type, true)));
    for (Class<?> above : lineage(type)) {
      List<String> uses = staticUses(above);
      if (!uses.isEmpty()) clients.add(write(type, "static" + above.getSimpleName(), parent, "", uses));
    }
    return clients;
  }

  static boolean isOffered(Member member, boolean inSubclass) {
    return Modifier.isPublic(member.getModifiers()) || (inSubclass && Modifier.isProtected(member.getModifiers()));
  }

  /** The type, its superclasses, and then its interfaces. */
  static Set<Class<?>> lineage(Class<?> type) {
    List<Class<?>> all = new ArrayList<>();
    for (Class<?> it = type; it != null && it != Object.class; it = it.getSuperclass()) all.add(it);
    for (int i = 0; i < all.size(); i++) all.addAll(List.of(all.get(i).getInterfaces()));
    return new LinkedHashSet<>(all);
  }

  /** The nearest declaration of each name. */
  static <M extends Member> Collection<M> members(Class<?> type, java.util.function.Function<Class<?>, M[]> declared) {
    Map<String, M> byName = new TreeMap<>();
    for (Class<?> owner : lineage(type))
      for (M member : declared.apply(owner)) {
        boolean staysBehind = member instanceof Method && owner != type && owner.isInterface() && Modifier.isStatic(member.getModifiers());
        if (!member.isSynthetic() && !staysBehind) byName.putIfAbsent(member.getName(), member);
      }
    return byName.values();
  }

  /** The JVM links a reference before it minds that its receiver is null, so no instance is needed. */
  static List<String> uses(Class<?> type, boolean inSubclass) {
    List<String> uses = new ArrayList<>();
    String name = type.getName(), instance = inSubclass ? "this" : "((" + name + ") null)";
    for (Method method : members(type, Class::getDeclaredMethods))
      if (isOffered(method, inSubclass)) uses.add((Modifier.isStatic(method.getModifiers()) ? name : instance) + "." + method.getName() + "()");
    if (inSubclass) return uses;
    if (!Modifier.isAbstract(type.getModifiers()) && type.getConstructors().length > 0) uses.add("new " + name + "()");
    // This stands for a cast of an instance, which not every type lets a client make.
    for (Class<?> parent : lineage(type))
      if (Modifier.isPublic(parent.getModifiers()))
        uses.add("if (!%s.class.isAssignableFrom(%s.class)) throw new LinkageError(\"ClassCastException\")".formatted(parent.getName(), name));
    return uses;
  }

  static List<String> fieldUses(Class<?> type, boolean inSubclass) {
    List<String> uses = new ArrayList<>();
    for (Class<?> owner : lineage(type))
      for (Field field : owner.getDeclaredFields()) {
        if (!uses.isEmpty() || !(inSubclass ? Modifier.isProtected(field.getModifiers()) : isOffered(field, false))) continue;
        String access = (inSubclass ? "this" : "((" + type.getName() + ") null)") + "." + field.getName();
        uses.add("Object read = " + access);
        if (!Modifier.isFinal(field.getModifiers())) uses.add(access + " = null");
      }
    return uses;
  }

  /** A subclass may name a protected static member through any public class above it, even a sealed one. */
  static List<String> staticUses(Class<?> type) {
    List<Member> all = new ArrayList<>(members(type, Class::getDeclaredMethods));
    all.addAll(members(type, Class::getDeclaredFields));
    List<String> uses = new ArrayList<>();
    for (Member member : all) {
      int flags = member.getModifiers();
      if (!Modifier.isPublic(type.getModifiers()) || !Modifier.isProtected(flags) || !Modifier.isStatic(flags)) continue;
      String access = type.getName() + "." + member.getName();
      uses.add(member instanceof Method ? access + "()" : "Object read = " + access);
      if (member instanceof Field && !Modifier.isFinal(flags)) uses.add(access + " = null");
    }
    return uses;
  }

  static String overrides(Class<?> type, boolean all) {
    StringBuilder text = new StringBuilder();
    for (Method method : members(type, Class::getDeclaredMethods)) {
      int flags = method.getModifiers();
      if (!isOffered(method, true) || Modifier.isStatic(flags) || Modifier.isFinal(flags) || !(all || Modifier.isAbstract(flags))) continue;
      text.append("@Override public %s %s() { return null; }\n".formatted(method.getReturnType().getName(), method.getName()));
    }
    return text.toString();
  }

  static String write(Class<?> type, String role, String parent, String members, List<String> uses) throws Exception {
    String folder = type.getPackageName() + "_" + type.getSimpleName() + "_" + role;
    String body = uses.stream().map(it -> "try { " + it + "; } catch (NullPointerException expected) {}\n").collect(Collectors.joining());
    // A class that only uses what is static needs no instance, and so may leave abstract methods as they are.
    boolean isStatic = role.startsWith("static");
    Files.writeString(Files.createDirectories(root.resolve("client/" + folder)).resolve("Client.java"),
        "package %s; public %s class Client %s { %s public %s void use() { %s } }"
            .formatted(folder, isStatic ? "abstract" : "", parent, members, isStatic ? "static" : "", body));
    return folder + ".Client";
  }

  /** Runs the client, and then calls each method of its super types on it, as the library's own code would. */
  static LinkageError run(ClassLoader loader, String name) throws Exception {
    try {
      Class<?> type = loader.loadClass(name);
      Object client = Modifier.isAbstract(type.getModifiers()) ? null : type.getConstructor().newInstance();
      type.getMethod("use").invoke(client);
      if (client == null) return null;
      for (Class<?> parent : lineage(type))
        for (Method method : parent.getDeclaredMethods()) {
          if (!Modifier.isAbstract(method.getModifiers())) continue;
          method.setAccessible(true);
          method.invoke(client);
        }
      return null;
    } catch (LinkageError error) {
      return error;
    } catch (InvocationTargetException thrown) {
      return (LinkageError) thrown.getCause();
    }
  }
}
