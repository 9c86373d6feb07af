import java.io.File;
import java.util.*;
import org.osgi.framework.*;
import org.osgi.framework.launch.*;

/** Starts bundles in the framework on the class path. Arguments: STORAGE CALL BUNDLE... */
public class Launch {
  public static void main(String[] args) throws Exception {
    Framework framework = ServiceLoader.load(FrameworkFactory.class).iterator().next()
        .newFramework(new HashMap<>(Map.of(Constants.FRAMEWORK_STORAGE, args[0])));
    framework.start();
    int status = 0;
    try {
      List<Bundle> bundles = new ArrayList<>();
      for (String jar : Arrays.copyOfRange(args, 2, args.length))
        bundles.add(framework.getBundleContext().installBundle(new File(jar).toURI().toString()));
      for (Bundle bundle : bundles)
        if (bundle.getHeaders().get(Constants.FRAGMENT_HOST) == null) bundle.start();
      for (Bundle bundle : bundles) System.out.println("@state " + bundle.getSymbolicName() + " " + bundle.getState());
      if (!args[1].equals("-")) System.out.println("@result " + call(bundles, args[1].split("[/#]")));
    } catch (Throwable failure) {
      failure.printStackTrace();
      status = 1;
    }
    framework.stop();
    framework.waitForStop(30_000);
    System.exit(status);
  }

  private static Object call(List<Bundle> bundles, String[] target) throws Exception {
    Bundle bundle = bundles.stream().filter(it -> target[0].equals(it.getSymbolicName())).findFirst().orElseThrow();
    return bundle.loadClass(target[1]).getMethod(target[2]).invoke(null);
  }
}
