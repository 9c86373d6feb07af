import java.io.*;
import java.nio.file.*;
import java.util.*;
import java.util.concurrent.CountDownLatch;
import java.util.jar.*;
import org.osgi.framework.*;
import org.osgi.framework.launch.*;
import org.osgi.framework.wiring.FrameworkWiring;

/** Each line of the file is a set of manifests in Base64. Prints whether the framework resolves all of each set. */
public class Judge {
  public static void main(String[] arguments) throws Exception {
    Framework framework = ServiceLoader.load(FrameworkFactory.class).iterator().next()
        .newFramework(Map.of("org.osgi.framework.storage", arguments[1], "felix.log.level", "0", "felix.resolver.parallelism", "1"));
    framework.start();
    FrameworkWiring wiring = framework.adapt(FrameworkWiring.class);
    // Installing is what takes time, so a bundle stays for as long as the next set has it too.
    Map<String, Bundle> installed = new HashMap<>();
    for (String line : Files.readAllLines(Path.of(arguments[0]))) {
      List<String> manifests = List.of(line.split(" "));
      for (String manifest : List.copyOf(installed.keySet()))
        if (!manifests.contains(manifest)) installed.remove(manifest).uninstall();
      for (String manifest : manifests)
        if (!installed.containsKey(manifest)) installed.put(manifest, install(framework, manifest));
      System.out.println(wiring.resolveBundles(installed.values()));
      var resolved = installed.values().stream().filter(bundle -> bundle.getState() == Bundle.RESOLVED).toList();
      var refreshed = new CountDownLatch(resolved.isEmpty() ? 0 : 1);
      if (!resolved.isEmpty()) wiring.refreshBundles(resolved, event -> refreshed.countDown());
      refreshed.await();
    }
    System.exit(0);
  }

  private static Bundle install(Framework framework, String manifest) throws Exception {
    var jar = new ByteArrayOutputStream();
    new JarOutputStream(jar, new Manifest(new ByteArrayInputStream(Base64.getDecoder().decode(manifest)))).close();
    return framework.getBundleContext().installBundle(manifest, new ByteArrayInputStream(jar.toByteArray()));
  }
}
