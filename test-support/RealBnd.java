import aQute.bnd.differ.Baseline;
import aQute.bnd.differ.DiffPluginImpl;
import aQute.bnd.osgi.Builder;
import aQute.bnd.osgi.Jar;
import aQute.bnd.osgi.Processor;
import java.io.BufferedReader;
import java.io.File;
import java.io.InputStreamReader;

/**
 * bnd through its public API, for recording its answers and for benchmarks. Each line of standard input is a job:
 * `build FILE.bnd OUT.jar` or `baseline NEW.jar OLD.jar`, separated by tabs. Each gets one line in reply.
 * With -Dexplain=true, bnd's messages come before that line, each behind `# `.
 */
class RealBnd {
  public static void main(String[] arguments) throws Exception {
    BufferedReader jobs = new BufferedReader(new InputStreamReader(System.in));
    for (String line; (line = jobs.readLine()) != null; ) {
      String[] job = line.split("\t");
      File first = new File(job[1]), second = new File(job[2]);
      try {
        System.out.println(job[0].equals("build") ? build(first, second) : baseline(first, second));
      } catch (Exception e) {
        explain(e.toString());
        System.out.println("fails");
      }
    }
  }

  private static void explain(String message) {
    if (Boolean.getBoolean("explain")) System.out.println("# " + message.replaceAll("\\s+", " "));
  }

  private static String build(File instructions, File output) throws Exception {
    try (Builder builder = new Builder()) {
      builder.setProperties(instructions);
      builder.setPedantic(builder.is("-pedantic"));
      Jar jar = builder.build();
      if (builder.isOk()) jar.write(output);
      builder.getErrors().forEach(message -> explain("error: " + message));
      builder.getWarnings().forEach(message -> explain("warning: " + message));
      return !builder.isOk() ? "fails" : builder.getWarnings().isEmpty() ? "succeeds" : "warns";
    }
  }

  private static String baseline(File newer, File older) throws Exception {
    try (Processor reporter = new Processor(); Jar newJar = new Jar(newer); Jar oldJar = new Jar(older)) {
      return new Baseline(reporter, new DiffPluginImpl()).baseline(newJar, oldJar, null).size() + " packages";
    }
  }
}
