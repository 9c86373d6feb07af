import biz.aQute.resolve.Bndrun;
import biz.aQute.resolve.RunResolution;
import java.io.File;

/** Resolves each `.bndrun` file with bnd, through its public API, and prints how that went. For recording answers. */
class RealBndResolver {
  public static void main(String[] files) throws Exception {
    for (String file : files)
      try (Bndrun run = Bndrun.createBndrun(null, new File(file))) {
        RunResolution resolution = run.resolve();
        if (resolution.isOK())
          resolution.getResolvedRunBundles().forEach(it -> System.out.println("= " + it.getBsn() + " " + it.getVersion()));
        else System.out.println("# error: " + resolution.report(false).replaceAll("\\s+", " "));
        System.out.println(resolution.isOK() ? "succeeds" : "fails");
      }
    System.exit(0);
  }
}
