import aQute.bnd.deployer.repository.LocalIndexedRepo;
import aQute.bnd.http.HttpClient;
import aQute.bnd.osgi.Processor;
import aQute.bnd.osgi.resource.CapReqBuilder;
import aQute.bnd.osgi.resource.ResourceUtils;
import aQute.bnd.version.Version;
import java.io.FileInputStream;
import java.util.List;
import java.util.Map;
import java.util.TreeSet;
import org.osgi.resource.Requirement;

/** Prints what bnd's LocalIndexedRepo finds in a folder, through each kind of index, and then lets it add a JAR. */
class ReadLocalIndex {
  public static void main(String[] arguments) throws Exception {
    LocalIndexedRepo repository = null;
    for (String pretty : List.of("false", "true")) {
      Processor registry = new Processor();
      registry.addBasicPlugin(new HttpClient());
      repository = new LocalIndexedRepo();
      repository.setRegistry(registry);
      repository.setReporter(registry);
      repository.setProperties(Map.of("name", "Ours", "local", arguments[0], "pretty", pretty));
      for (String name : new TreeSet<>(repository.list(null)))
        for (Version version : repository.versions(name))
          System.out.println(name + " " + version + " " + repository.get(name, version, null).getName());
      Requirement wish = new CapReqBuilder("osgi.wiring.package").addDirective("filter", arguments[1]).buildSyntheticRequirement();
      for (var provider : repository.findProviders(List.of(wish)).get(wish))
        System.out.println("provided by " + ResourceUtils.getIdentity(provider.getResource()));
    }
    repository.put(new FileInputStream(arguments[2]), null);
    System.exit(0);
  }
}
