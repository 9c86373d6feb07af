package nxbnd.tester;

import java.io.*;
import java.nio.charset.StandardCharsets;
import java.nio.file.*;
import java.util.*;
import java.util.stream.Stream;
import org.jacoco.core.analysis.*;
import org.jacoco.core.tools.ExecFileLoader;
import org.jacoco.report.*;
import org.jacoco.report.html.HTMLFormatter;
import org.jacoco.report.xml.XMLFormatter;

/** Has JaCoCo write its reports, and prints each project's counts. See coverage.ts. For Java 8. */
public final class CoverageReport {
  private static final class Project {
    String name;
    final List<String> classes = new ArrayList<>();
    final Set<String> tests = new HashSet<>();
    final MultiSourceFileLocator sources = new MultiSourceFileLocator(4);
  }

  public static void main(String[] arguments) throws IOException {
    String[] plan = new String(Files.readAllBytes(Paths.get(arguments[0])), StandardCharsets.UTF_8).split("\0", -1);
    Map<String, String> values = new HashMap<>();
    ExecFileLoader data = new ExecFileLoader();
    LinkedList<Project> projects = new LinkedList<>();
    for (int i = 0; i + 1 < plan.length; i += 2) {
      String value = plan[i + 1];
      if (plan[i].equals("data")) data.load(new File(value));
      else if (plan[i].equals("project")) {
        projects.add(new Project());
        projects.getLast().name = value;
      } else if (plan[i].equals("classes")) projects.getLast().classes.add(value);
      else if (plan[i].equals("test")) projects.getLast().tests.add(value.replace('.', '/'));
      else if (plan[i].equals("sources")) projects.getLast().sources.add(new DirectorySourceFileLocator(new File(value), "UTF-8", 4));
      else values.put(plan[i], value);
    }
    File folder = new File(values.get("folder"));
    folder.mkdirs();
    data.save(new File(folder, "jacoco.exec"), false);
    try (OutputStream xml = new FileOutputStream(new File(folder, "jacoco.xml"))) {
      IReportVisitor report = new MultiReportVisitor(Arrays.asList(
          new XMLFormatter().createVisitor(xml),
          new HTMLFormatter().createVisitor(new FileMultiReportOutput(new File(folder, "jacoco")))));
      // Sessions would put this machine's name and the time into the reports.
      report.visitInfo(Collections.emptyList(), data.getExecutionDataStore().getContents());
      IReportGroupVisitor group = projects.size() == 1 ? report : report.visitGroup(values.get("title"));
      for (Project project : projects) {
        IBundleCoverage coverage = analyse(project, data);
        group.visitBundle(coverage, project.sources);
        ICounter lines = coverage.getLineCounter();
        ICounter branches = coverage.getBranchCounter();
        System.out.println("counts " + lines.getCoveredCount() + " " + lines.getTotalCount() + " " + branches.getCoveredCount() + " " + branches.getTotalCount());
      }
      report.visitEnd();
    }
  }

  private static IBundleCoverage analyse(Project project, ExecFileLoader data) throws IOException {
    CoverageBuilder builder = new CoverageBuilder();
    Set<String> seen = new HashSet<>();
    // JaCoCo refuses two classes of one name, which a multi-release project has.
    Analyzer analyzer = new Analyzer(data.getExecutionDataStore(), type -> {
      if (seen.add(type.getName()) && !project.tests.contains(type.getName().split("\\$", -1)[0])) builder.visitCoverage(type);
    });
    for (String root : project.classes)
      try (Stream<Path> files = Files.walk(Paths.get(root), FileVisitOption.FOLLOW_LINKS)) {
        Stream<Path> classes = files.filter(it -> it.toString().endsWith(".class") && !Paths.get(root).relativize(it).startsWith("META-INF"));
        for (Path file : (Iterable<Path>) classes.sorted()::iterator) analyzer.analyzeAll(file.toFile());
      }
    return builder.getBundle(project.name);
  }
}
