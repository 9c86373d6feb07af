import java.nio.file.Files;
import java.nio.file.Path;
import javax.tools.ToolProvider;

/** Runs javac once for each line of tab-separated arguments, all in one JVM. */
class CompileCases {
  public static void main(String[] arguments) throws Exception {
    for (String line : Files.readAllLines(Path.of(arguments[0])))
      if (ToolProvider.getSystemJavaCompiler().run(null, null, null, line.split("\t")) != 0) System.exit(1);
  }
}
